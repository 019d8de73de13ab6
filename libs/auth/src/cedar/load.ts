import fs from 'node:fs';
import path from 'node:path';
import type { DetailedError, PolicyJson } from '@cedar-policy/cedar-wasm/nodejs';
import { SettingError } from '#libs/config';
import { type Cedar, CedarPolicies, type StoredPolicy } from './policies.js';
import { CEDAR_SCHEMA } from './schema.js';

const BILLION = 1_000_000_000n;
const SETTING = 'CONTRACTS_CEDAR_POLICIES';

/** Reads and validates a file, or the `.cedar` files in and below a folder. @throws SettingError */
export async function loadCedarPolicies(location: string): Promise<CedarPolicies> {
  const files = readFiles(location);
  const cedar = await import('@cedar-policy/cedar-wasm/nodejs');
  return new CedarPolicies(
    cedar,
    files.flatMap((file) => policiesIn(cedar, file)),
  );
}

interface PolicyFile {
  /** Without the server's folders, as callers see it in refusals. */
  name: string;
  text: string;
}

function readFiles(location: string): PolicyFile[] {
  try {
    const isFolder = fs.statSync(location).isDirectory();
    const folder = isFolder ? location : path.dirname(location);
    const names = isFolder ? cedarFilesIn(location) : [path.basename(location)];
    if (names.length === 0) throw new Error('it holds no .cedar file');
    const read = (name: string): Buffer => fs.readFileSync(path.join(folder, name));
    const decoder = new TextDecoder('utf-8', { fatal: true });
    return names.map((name) => ({ name, text: decoder.decode(read(name)) }));
  } catch (cause) {
    const reason = (cause as Error).message;
    throw new SettingError(SETTING, `must name a UTF-8 file or a folder of them: ${reason}.`);
  }
}

/** Hidden folders are left out: a Kubernetes volume keeps a second copy of each file in one. */
function cedarFilesIn(folder: string): string[] {
  return fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.cedar$/i.test(name) && !/(^|[\\/])\./.test(name))
    .sort();
}

function policiesIn(cedar: Cedar, file: PolicyFile): StoredPolicy[] {
  const checked = cedar.validate({ schema: CEDAR_SCHEMA, policies: { staticPolicies: file.text } });
  const errors =
    checked.type === 'failure'
      ? checked.errors
      : checked.validationErrors.map(({ error }) => error);
  const parts = cedar.policySetTextToParts(file.text);
  if (errors.length > 0 || parts.type === 'failure') {
    const faults = errors.map((error) => describe(file, error)).join(' ');
    throw new SettingError(SETTING, `names a policy that is not valid. ${faults}`);
  }
  return parts.policies.map((text) => {
    const converted = cedar.policyToJson(text);
    if (converted.type === 'failure') throw new Error(converted.errors[0]?.message);
    const json = withExactNumbers(converted.json, text);
    const place = `${file.name}:${lineAt(file.text, startOf(text, file.text))}`;
    const id = json.annotations?.id;
    return { text, json, label: id ? `"${id}" (${place})` : `at ${place}` };
  });
}

/** The JSON form rounds a number beyond 2^53, so each is taken from the text and written as a sum. */
function withExactNumbers(json: PolicyJson, text: string): PolicyJson {
  const written = Array.from(text.matchAll(/\d{16,}/g), ([digits]) => BigInt(digits));
  const exact = JSON.stringify(json).replace(
    /\{"Value":(-?)(\d{16,})\}/g,
    (whole, sign, digits) => {
      const number = written.find((each) => Number(each) === Number(digits));
      if (number === undefined) return whole;
      const value = (part: bigint): string => `{"Value":${sign}${part}}`;
      const high = `{"*":{"left":${value(number / BILLION)},"right":{"Value":${BILLION}}}}`;
      return `{"+":{"left":${high},"right":${value(number % BILLION)}}}`;
    },
  );
  return JSON.parse(exact) as PolicyJson;
}

/** The same words may also stand in a comment, as when an old policy was commented out. */
function startOf(policy: string, text: string): number {
  let start = text.indexOf(policy);
  const isInComment = (): boolean =>
    /^\s*\/\//.test(text.slice(text.lastIndexOf('\n', start) + 1, start));
  while (start > 0 && isInComment()) start = text.indexOf(policy, start + 1);
  return Math.max(start, 0);
}

function describe({ name, text }: PolicyFile, error: DetailedError): string {
  // Cedar counts bytes.
  const before = Buffer.from(text).toString('utf8', 0, error.sourceLocations?.[0]?.start ?? 0);
  const message = [error.message, error.sourceLocations?.[0]?.label, error.help]
    .filter(Boolean)
    .join(': ');
  return `${name}:${lineAt(text, before.length)}: ${message.replace(/for policy `\w+`, |failed to parse policies from string: /g, '')}.`;
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}
