import { SCHEMA_TYPES, type SchemaType } from '#libs/formats';
import type { Action, ChangeDetails, VersionKey } from '#libs/registry';
import type { Repository } from './host.js';
import type { FilePlan } from './layout/layout.js';

/** A change as its proposal's commit records it, so that Git alone can bring the proposal back. */
export interface CommittedChange extends VersionKey {
  action: Action;
  schemaType: SchemaType;
  path: string;
  /** Null where the layout does not show that version. */
  file: string | null;
}

const TRAILER = 'Contracts-Change: ';
/** Escaped in JSON's way, so that no subject can mention a person, close an issue or skip CI. */
const LIVE_CHARACTER = /[@#[\u2028\u2029]|[-/](?=\d)/g;

export function trailersOf(changes: readonly ChangeDetails[], plan: FilePlan): string[] {
  return changes.map((change) => {
    const { action, subject, version, schemaType, path } = change;
    const file = plan.fileOf(change) ?? null;
    const json = JSON.stringify({ action, subject, version, schemaType, path, file });
    const escape = (live: string): string =>
      `\\u${live.charCodeAt(0).toString(16).padStart(4, '0')}`;
    return TRAILER + json.replace(LIVE_CHARACTER, escape);
  });
}

/** Empty for a commit of an earlier release. Anyone can write a message, so the rest is checked. */
export async function changesOfCommit(
  repository: Repository,
  commit: string,
): Promise<CommittedChange[]> {
  const lines = (await repository.message(commit)).split('\n');
  return lines.filter((line) => line.startsWith(TRAILER)).flatMap((line) => parse(line) ?? []);
}

function parse(line: string): CommittedChange | undefined {
  try {
    const change = JSON.parse(line.slice(TRAILER.length)) as CommittedChange;
    const { action, subject, version, schemaType, path, file } = change;
    const isValid =
      ['add', 'delete', 'retire'].includes(action) &&
      SCHEMA_TYPES.includes(schemaType) &&
      Number.isInteger(version) &&
      version > 0 &&
      [subject, path, file ?? ''].every((text) => typeof text === 'string');
    return isValid ? change : undefined;
  } catch {
    return undefined;
  }
}
