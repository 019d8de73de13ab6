import type { Contract, Reference } from '#libs/client';
import { createSchemaEngine, type Draft } from '#libs/formats';
import { Failure } from '../shell/failures.js';
import { nameOf } from './fetcher.js';

/** A contract that gets a higher version of an import than it was published with. */
export interface Raise {
  importer: Contract;
  pinned: Reference;
  taken: Contract;
}

export interface Choice {
  /** One version of each subject, imports first. */
  contracts: Contract[];
  raises: Raise[];
}

const WAY_OUT = 'Publish them on one version, or pull them into separate folders.';

/** Takes the highest version of each subject that anything in `known` asks for. */
export function choose(roots: readonly Contract[], known: readonly Contract[]): Choice {
  const ascending = known.toSorted((a, b) => a.version - b.version);
  const highest = new Map(ascending.map((contract) => [contract.subject, contract]));
  const sorted = new Set<Contract>();
  const raises: Raise[] = [];
  const trail: Contract[] = [];

  function visit(contract: Contract): void {
    if (sorted.has(contract)) return;
    if (trail.includes(contract)) {
      const cycle = [...trail.slice(trail.indexOf(contract)), contract].map(nameOf).join(' -> ');
      throw conflict(`The highest versions import each other: ${cycle}.`);
    }
    trail.push(contract);
    for (const pinned of contract.references) {
      const taken = highest.get(pinned.subject) as Contract;
      if (taken.version !== pinned.version) raises.push({ importer: contract, pinned, taken });
      visit(taken);
    }
    trail.pop();
    sorted.add(contract);
  }

  for (const { subject } of roots) visit(highest.get(subject) as Contract);
  return { contracts: [...sorted], raises };
}

/** A version that was asked for by name is not raised behind the user's back. */
export function requireAsAsked(exact: readonly Contract[], known: readonly Contract[]): void {
  for (const asked of exact) {
    const higher = known.find(
      (one) => one.subject === asked.subject && one.version > asked.version,
    );
    if (higher === undefined) continue;
    throw conflict(`${nameOf(asked)} was asked for, but ${whoWants(higher, known)}.`);
  }
}

/** Compiles the tree as the registry would, where it differs from what the registry compiled. */
export async function requireCompiling({ contracts, raises }: Choice): Promise<void> {
  if (raises.length === 0) return;
  const drafts = new Map<string, Draft>();
  for (const { subject, schemaType, path, schema, references } of contracts) {
    const imports = references.map(({ name, subject: to }) => ({
      name,
      target: drafts.get(to) as Draft,
    }));
    drafts.set(subject, { schemaType, path, text: schema, imports });
  }
  const engine = createSchemaEngine();
  const results = await engine.compile([...drafts.values()]).finally(() => engine.close());
  for (const [index, result] of results.entries()) {
    if (result.ok) continue;
    const broken = contracts[index] as Contract;
    const causes = raisesUnder(broken, contracts, raises).map(
      ({ importer, pinned, taken }) =>
        `${nameOf(importer)} imports ${nameOf(pinned)}, but ${whoWants(taken, contracts)}`,
    );
    const findings = result.errors.map((error) => ({ ...error, severity: 'error' as const }));
    const cause = `${causes.join('; ')}. With that, ${nameOf(broken)} does not compile.`;
    throw new Failure('version-conflict', `${cause} ${WAY_OUT}`, findings);
  }
}

/** Its own raised imports, or else those further down. */
function raisesUnder(top: Contract, contracts: Contract[], raises: Raise[]): Raise[] {
  const own = raises.filter(({ importer }) => importer === top);
  const below = new Set([top.subject]);
  for (const { subject, references } of contracts.toReversed()) {
    if (below.has(subject)) for (const reference of references) below.add(reference.subject);
  }
  return own.length > 0 ? own : raises.filter(({ importer }) => below.has(importer.subject));
}

function whoWants(wanted: Contract, among: readonly Contract[]): string {
  const name = nameOf(wanted);
  const importer = among.find(({ references }) => references.some((to) => nameOf(to) === name));
  return importer ? `${nameOf(importer)} imports ${name}` : `${name} is pulled too`;
}

function conflict(cause: string): Failure {
  return new Failure('version-conflict', `${cause} ${WAY_OUT}`);
}
