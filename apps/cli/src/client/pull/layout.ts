import type { Contract } from '#libs/client';
import {
  besideFile,
  builtInsOf,
  EXTENSIONS,
  FileNames,
  forwarderTo,
  isPortable,
  sha256,
  usualName,
} from '#libs/formats';
import { Failure } from '../shell/failures.js';
import { nameOf } from './fetcher.js';

export interface Placed {
  contract: Contract;
  file: string;
  /** Further names that it is imported by. */
  aliases: string[];
}

/**
 * A contract lies where its importers look for it, and otherwise at its path.
 * @param contracts imports first.
 */
export function place(contracts: readonly Contract[], warn: (text: string) => void): Placed[] {
  const wanted = new Map<string, Set<string>>();
  for (const importer of contracts.toReversed()) {
    const [own = usualName(importer)] = wanted.get(importer.subject) ?? [];
    for (const { name, subject } of importer.references) {
      const file = fileMeantBy(importer, own, name);
      if (file) wanted.set(subject, (wanted.get(subject) ?? new Set<string>()).add(file));
    }
  }
  const taken = claimImported(wanted, contracts);
  const placed = contracts.toSorted(holdersFirst).map((contract) => {
    const names = [...(wanted.get(contract.subject) ?? [])].sort();
    const file = names.find((name) => name === contract.path) ?? names[0];
    const aliases = names.filter((name) => name !== file);
    return { contract, file: file ?? freeName(contract, taken, warn), aliases };
  });
  return placed.sort((a, b) => bySubject(a.contract, b.contract));
}

/** Texts by file name, with the built-in files that protoc and buf do not bring themselves. */
export function filesOf(placed: readonly Placed[]): Map<string, string> {
  const files = new Map<string, string>();
  const protos: string[] = [];
  for (const { contract, file, aliases } of placed) {
    const isProto = contract.schemaType === 'PROTOBUF';
    files.set(file, contract.schema);
    if (isProto) protos.push(contract.schema);
    for (const alias of aliases) files.set(alias, isProto ? forwarderTo(file) : contract.schema);
  }
  for (const text of protos) {
    for (const builtIn of builtInsOf(text, (name) => files.has(name))) files.set(...builtIn);
  }
  return files;
}

/** Avro imports a type and no file, as does a `$ref` that is an address. */
function fileMeantBy({ schemaType }: Contract, own: string, name: string): string | undefined {
  if (schemaType === 'PROTOBUF') return name;
  if (schemaType === 'AVRO' || URL.canParse(name)) return undefined;
  const file = besideFile(own, name);
  return isPortable(file) ? file : undefined;
}

function claimImported(
  wanted: Map<string, Set<string>>,
  contracts: readonly Contract[],
): FileNames {
  const taken = new FileNames();
  const holders = new Map<string, Contract>();
  for (const contract of contracts) {
    for (const name of wanted.get(contract.subject) ?? []) {
      const other = holders.get(name);
      if (other !== undefined) {
        const cause = `"${name}" is imported as both ${nameOf(other)} and ${nameOf(contract)}.`;
        throw new Failure('path-collision', `${cause} Pull their importers into separate folders.`);
      }
      holders.set(name, contract);
      taken.claim(name);
    }
  }
  return taken;
}

/** Nothing imports it by name, so one odd subject need not stop a pull of the whole registry. */
function freeName(contract: Contract, taken: FileNames, warn: (text: string) => void): string {
  const { subject, schemaType } = contract;
  const usual = usualName(contract);
  const obstacle = isPortable(usual) ? taken.claim(usual) : null;
  if (obstacle === undefined) return usual;
  const stem = subject.replace(/[^\w-]+/g, '_').slice(0, 100);
  const name = `${stem}-${sha256(subject).slice(0, 8)}${EXTENSIONS[schemaType]}`;
  const why = obstacle === null ? 'is no safe file name' : `clashes with "${obstacle}"`;
  warn(`${nameOf(contract)} is written as ${name}, because "${usual}" ${why}.`);
  return name;
}

/** Of two contracts with one path, the registry has warned the one that came later. */
function holdersFirst(a: Contract, b: Contract): number {
  const isLater = ({ findings }: Contract): boolean =>
    findings.some(({ rule }) => rule === 'PATH_TAKEN');
  return Number(isLater(a)) - Number(isLater(b)) || bySubject(a, b);
}

function bySubject(a: Contract, b: Contract): number {
  return a.subject < b.subject ? -1 : 1;
}
