import { posix } from 'node:path';
import type { SchemaType } from '#libs/formats';
import {
  nameOf,
  parseSubject,
  Refusal,
  type LostChange,
  type LostProposal,
  type VersionKey,
} from '#libs/registry';
import {
  changesOfCommit,
  keyOfCommit,
  versionOfFile,
  type Pull,
  type Repository,
} from '#libs/review';
import { folderOf } from './history.js';

const TYPES: Record<string, SchemaType> = {
  '.proto': 'PROTOBUF',
  '.avsc': 'AVRO',
  '.json': 'JSON',
};
const MAX_REVIEWER_COMMITS = 100;

/** The version that a branch such as `add-foo-3` is named after. */
export function versionOfBranch(branch: string): VersionKey | undefined {
  const [, stem, version] = /^(?:add|delete)-(.+)-(\d+)$/.exec(branch) ?? [];
  return stem === undefined ? undefined : possibleVersion(`${stem}_${version}.proto`);
}

/** Reads a proposal back from the commit that the registry made for it. */
export async function readLostProposal(
  repository: Repository,
  folder: string,
  { key, number, url, branch, head }: Pull,
  kind: LostProposal['kind'],
): Promise<LostProposal> {
  const commit = await ownCommit(repository, head, key);
  if (commit === null) throw unreadable("The registry's commit is no longer on its branch.");
  const listed = await listedChanges(repository, commit);
  const changes = listed.length > 0 ? listed : await changesByFileName(repository, folder, commit);
  if (changes.length === 0) throw unreadable('It changes no contract file.');
  return { uuid: key, kind, pull: { number, url, branch }, changes };
}

async function listedChanges(repository: Repository, commit: string): Promise<LostChange[]> {
  const changes: LostChange[] = [];
  const listings = new Map<string, Map<string, string>>();
  for (const { file, ...change } of await changesOfCommit(repository, commit)) {
    let content: Uint8Array | undefined;
    if (change.action === 'add') {
      const folder = folderOf(file ?? '');
      const listing = listings.get(folder) ?? (await repository.files(commit, folder));
      listings.set(folder, listing);
      const blob = listing.get(file ?? '');
      if (blob === undefined) throw unreadable(`No file holds the text of ${nameOf(change)}.`);
      [content] = await repository.blobs([blob]);
    }
    changes.push({ ...change, subject: parseSubject(change.subject), content: content ?? null });
  }
  return changes;
}

/** The first release listed no changes in its commits, and knew only the versions layout. */
async function changesByFileName(
  repository: Repository,
  folder: string,
  commit: string,
): Promise<LostChange[]> {
  const parent = await repository.parent(commit);
  if (parent === null) return [];
  const before = await repository.files(parent, folder);
  const after = await repository.files(commit, folder);
  const changes: LostChange[] = [];
  for (const path of new Set([...before.keys(), ...after.keys()])) {
    const blob = after.get(path);
    if (blob === before.get(path)) continue;
    const version = possibleVersion(posix.basename(path));
    const schemaType = TYPES[posix.extname(path)];
    if (!version || !schemaType) throw unreadable(`The name ${path} does not show its subject.`);
    const [content = null] = blob === undefined ? [] : await repository.blobs([blob]);
    changes.push({ ...version, schemaType, content, action: content ? 'add' : 'delete' });
  }
  return changes;
}

async function ownCommit(
  repository: Repository,
  head: string,
  key: string,
): Promise<string | null> {
  let commit: string | null = head;
  for (let steps = 0; commit !== null && steps < MAX_REVIEWER_COMMITS; steps += 1) {
    if ((await keyOfCommit(repository, commit)) === key) return commit;
    commit = await repository.parent(commit);
  }
  return null;
}

export function kindOfBranch(branch: string): LostProposal['kind'] {
  if (branch.startsWith('add-')) return 'add';
  if (!branch.startsWith('delete-')) return 'batch';
  return branch.endsWith('-all') ? 'delete-subject' : 'delete';
}

/** Anyone can name a branch, and so after a subject that cannot exist. */
function possibleVersion(fileName: string): VersionKey | undefined {
  const key = versionOfFile(fileName);
  try {
    return key && { ...key, subject: parseSubject(key.subject) };
  } catch {
    return undefined;
  }
}

function unreadable(reason: string): Refusal {
  return new Refusal('conflict', reason);
}
