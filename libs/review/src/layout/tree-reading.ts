import type { ProposedFile, VersionKey } from '#libs/registry';
import type { Repository } from '../host.js';
import { blobIdOf, type Listing, type ReviewedChange, type ReviewedCommits } from './layout.js';

/** A change, and the file of its subject's latest version: after an addition, before a removal. */
export interface PlacedChange {
  change: ProposedFile;
  file: string | undefined;
  /** Whether the changed version is that latest one. No other has a file. */
  isLatest: boolean;
  /** What the proposal leaves in that file. */
  becomes: string | null | undefined;
}

interface TreeAccess {
  list(commit: string): Promise<Listing>;
  source: { laterTexts(key: VersionKey): Promise<string[]> };
}

/** What a pull request of the tree layout holds for each change of its proposal. */
export async function readTreeChanges(
  repository: Repository,
  tree: TreeAccess,
  placed: readonly PlacedChange[],
  commits: ReviewedCommits,
): Promise<ReviewedChange[]> {
  const head = await tree.list(commits.head);
  const landed = commits.landed === undefined ? head : await tree.list(commits.landed);

  /**
   * Git may have merged the file with a change that landed just before. That counts if the other
   * change was published, and so reviewed. A direct push must not get published along with it.
   */
  async function reviewedBlob(file: string, { base }: ProposedFile): Promise<string | undefined> {
    if (commits.landed === undefined || landed.get(file) === head.get(file)) return head.get(file);
    const parent = await repository.parent(commits.landed);
    const before = parent === null ? undefined : (await tree.list(parent)).get(file);
    return (base !== null && before === blobIdOf(base.text) ? landed : head).get(file);
  }

  async function added({ change, file, isLatest }: PlacedChange): Promise<Uint8Array | null> {
    const submitted = Buffer.from(change.text);
    if (file === undefined) return submitted;
    const id = isLatest ? await reviewedBlob(file, change) : head.get(file);
    if (id === blobIdOf(change.text)) return submitted;
    const isUntouched = change.base !== null && id === blobIdOf(change.base.text);
    if (id === undefined || isUntouched) return isLatest ? null : submitted;
    // The branch was brought up to date with a higher version, which is no edit of this one.
    if ((await tree.source.laterTexts(change)).some((text) => blobIdOf(text) === id)) {
      return submitted;
    }
    return (await repository.blobs([id]))[0] ?? null;
  }

  function removed({ change, file, isLatest, becomes }: PlacedChange): Uint8Array | null {
    const id = isLatest && file !== undefined ? landed.get(file) : undefined;
    if (id === undefined || becomes === change.text) return null;
    return becomes === null || id === blobIdOf(change.text) ? Buffer.from(change.text) : null;
  }

  const reviewed: ReviewedChange[] = [];
  for (const one of placed) {
    const { action, subject, version, text } = one.change;
    const content = action === 'add' ? await added(one) : removed(one);
    const isAsSubmitted =
      action === 'add' ? content !== null && Buffer.from(text).equals(content) : content === null;
    reviewed.push({ subject, version, content, edited: !isAsSubmitted, file: one.file });
  }
  return reviewed;
}
