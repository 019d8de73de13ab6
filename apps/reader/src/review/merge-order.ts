import { Inject, Injectable } from '@nestjs/common';
import { Refusal } from '#libs/registry';
import type { PullHint, ReviewHost, ReviewSite } from '#libs/review';
import {
  PullNoteRepository,
  ReaderStateRepository,
  TaskQueue,
  type UnfollowedMerge,
} from '#libs/storage';
import { Layouts } from '../layouts.js';
import { HOST } from '../tokens.js';

/** A host that lists fewer pull requests than this has listed them all. */
const LISTED_AT_LEAST = 100;

/**
 * In the tree layout a merge builds on the files of those before it, so merges are published in
 * the order in which they landed, whichever the reader hears of first. Local review needs none of
 * this, as it publishes each merge before it makes the next.
 */
@Injectable()
export class MergeOrder {
  private readonly site: ReviewSite | undefined;

  constructor(
    layouts: Layouts,
    private readonly notes: PullNoteRepository,
    private readonly state: ReaderStateRepository,
    private readonly tasks: TaskQueue,
    @Inject(HOST) private readonly host: ReviewHost,
  ) {
    this.site = layouts.name === 'tree' ? host.site : undefined;
  }

  /**
   * The host's time from which people's merges count: when the tree layout began, or after a restore
   * the last merge that the database knows. Older merges were never meant to publish.
   */
  async since(): Promise<string | null> {
    const since = await this.state.value('tree-since');
    if (this.site === undefined) {
      if (since !== null) await this.state.saveValue('tree-since', null);
      return null;
    }
    if (since !== null) return since;
    const isRestored = (await this.state.value('poll-cursor')) === null;
    const merges = (await this.site.changesSince(null)).hints.filter(({ mergedAt }) => mergedAt);
    const lastKnown = isRestored ? await this.notes.lastPublishedMerge(merges) : null;
    const latest =
      merges
        .map(({ mergedAt }) => mergedAt ?? '')
        .sort()
        .at(-1) ?? '';
    const ignored = lastKnown === null ? merges.filter(({ mergedAt }) => mergedAt === latest) : [];
    await this.notes.startCounting(
      lastKnown ?? latest,
      ignored.map(({ number }) => number),
    );
    return this.since();
  }

  /** Recent merges that are still to be published or turned down, earliest first. */
  async unfollowed(): Promise<UnfollowedMerge[]> {
    return this.site === undefined ? [] : this.notes.unfollowedMerges(await this.recentPulls());
  }

  /** Throws while a merge that `commit` holds is unfollowed, but for `own`, which landed as it. */
  async requireFollowed(commit: string, own?: number): Promise<void> {
    if (this.site === undefined) return;
    const hints = await this.recentPulls();
    // A list that does not show this merge yet may not show an earlier one either.
    const listed = hints.find(({ number }) => number === own);
    if (own !== undefined && (listed ? listed.state === 'open' : hints.length < LISTED_AT_LEAST)) {
      throw new Refusal('busy', `The host does not list pull request ${own} as merged yet.`);
    }
    const merges = await this.notes.unfollowedMerges(hints);
    const ownTime = merges.find(({ number }) => number === own)?.mergedAt;
    for (const merge of merges) {
      if (merge.number === own || (ownTime && (merge.mergedAt ?? '') > ownTime)) continue;
      const pull = await this.site.readPull(merge.number);
      // Two merges share a commit where the later one changed no file.
      if (!pull?.landed || !pull.onBase || (own !== undefined && pull.landed === commit)) continue;
      if ((await this.host.repository.mergeBase(pull.landed, commit)) !== pull.landed) continue;
      await this.tasks.requestForHints([merge], 'repeated');
      throw new Refusal(
        'busy',
        `The merge of pull request ${merge.number} has to be published first.`,
      );
    }
  }

  /** After the merge of `number` is followed, the next need not sit out its delay. */
  async wakeNext(number: number): Promise<void> {
    const next = (await this.unfollowed()).find((merge) => merge.number !== number);
    if (next !== undefined) await this.tasks.requestForHints([next]);
  }

  private async recentPulls(): Promise<PullHint[]> {
    if (this.site === undefined) return [];
    await this.since();
    return (await this.site.changesSince(await this.state.value('poll-cursor'))).hints;
  }
}
