import { posix } from 'node:path';
import {
  HostError,
  type FileEdit,
  type PullAddress,
  type PullDraft,
  type Repository,
} from './host.js';
import { plainTitle } from './text/markdown.js';

const KEY_TRAILER = /^Contracts-Proposal: (\S+)$/m;

export const FIRST_FILE = {
  path: 'README.md',
  text:
    '# Contracts\n\nContracts Registry keeps its record of review here.\n' +
    'Merging a pull request that it has checked publishes contracts. A direct push publishes nothing.\n',
};

/**
 * Puts a draft's commit on its branch, which no open pull request may be using. `recoverable` are
 * the commits that closed pull requests keep, so that overwriting them loses nobody's work.
 */
export async function ensureBranch(
  repository: Repository,
  draft: PullDraft,
  recoverable: readonly string[],
): Promise<{ base: string; head: string }> {
  const { branch: base, commit: parent } = await repository.base();
  const commit = await repository.commit({
    parent,
    message: messageOf(draft),
    edits: await withoutNeedlessRemovals(repository, parent, draft.edits),
  });
  if (await repository.advanceBranch(draft.branch, commit)) return { base, head: commit };

  const tip = await repository.tip(draft.branch);
  const owner = tip === null ? undefined : await keyOfCommit(repository, tip);
  if (tip !== null && owner === draft.key) return { base, head: tip };
  if (tip === null || (owner === undefined && !recoverable.includes(tip))) {
    throw new HostError(
      `The branch ${draft.branch} is taken by work that is not the registry's. Rename or delete it.`,
    );
  }
  await repository.resetBranch(draft.branch, commit);
  return { base, head: commit };
}

/** Removes a pull request's branch, unless the name has passed to someone else. */
export async function ensureBranchRemoved(
  repository: Repository,
  { branch, key, head }: PullAddress & { head?: string },
): Promise<void> {
  const tip = await repository.tip(branch);
  if (tip === null) return;
  const isOurs = tip === head || (await keyOfCommit(repository, tip)) === key;
  if (isOurs || (head === undefined && (await isInBase(repository, tip)))) {
    await repository.removeBranch(branch);
  }
}

/** A branch that was made but never got its commit holds nobody's work. */
async function isInBase(repository: Repository, commit: string): Promise<boolean> {
  return (await repository.mergeBase(commit, (await repository.base()).commit)) === commit;
}

export function messageOf(draft: Pick<PullDraft, 'title' | 'key' | 'trailers'>): string {
  const { title, key, trailers = [] } = draft;
  return [plainTitle(title), '', `Contracts-Proposal: ${key}`, ...trailers, ''].join('\n');
}

export async function keyOfCommit(
  repository: Repository,
  commit: string,
): Promise<string | undefined> {
  return KEY_TRAILER.exec(await repository.message(commit))?.[1];
}

async function withoutNeedlessRemovals(
  repository: Repository,
  commit: string,
  edits: readonly FileEdit[],
): Promise<FileEdit[]> {
  const removals = edits.filter(({ text }) => text === null);
  const present = new Set<string>();
  for (const folder of new Set(removals.map(({ path }) => posix.dirname(path)))) {
    const files = await repository.files(commit, folder === '.' ? '' : folder);
    for (const path of files.keys()) present.add(path);
  }
  return edits.filter(({ path, text }) => text !== null || present.has(path));
}
