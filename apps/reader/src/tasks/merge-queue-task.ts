import { isDeepStrictEqual } from 'node:util';
import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import {
  changedFiles,
  listSides,
  type AnyPull,
  type Check,
  type ReviewHost,
  type ReviewSite,
} from '#libs/review';
import { Layouts } from '../layouts.js';
import { HOST, SETTINGS } from '../tokens.js';
import type { TaskHandler } from './workers.js';

/** Most repositories have no queue, so until one shows, it is looked for only now and then. */
const ROUNDS_WITHOUT_QUEUE = 4;
const UNCHECKED_TEXT: Check = {
  ok: false,
  pending: false,
  summary: 'Another change touches the same contract. Update the branch, and queue it again',
};

/** Gives each commit of the merge queue the check of its pull request, as the queue waits for one. */
@Injectable()
export class MergeQueueTask implements TaskHandler {
  private hasQueue = false;

  constructor(
    private readonly layouts: Layouts,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  async run(): Promise<number | undefined> {
    const { site } = this.host;
    if (site === undefined) return undefined;
    for (const commit of await site.queuedCommits()) {
      this.hasQueue = true;
      await this.ensureCheck(site, commit);
    }
    return this.settings.pollSeconds * 1000 * (this.hasQueue ? 1 : ROUNDS_WITHOUT_QUEUE);
  }

  private async ensureCheck(
    site: ReviewSite,
    commit: { head: string; number: number },
  ): Promise<void> {
    const pull = await site.readPull(commit.number);
    const checkOfPull = pull && (await site.readCheck(pull));
    if (pull === null || checkOfPull === null) return;
    const check = (await this.holdsCheckedTexts(commit.head, pull)) ? checkOfPull : UNCHECKED_TEXT;
    if (!isDeepStrictEqual(check, await site.readCheck(commit)))
      await site.ensureCheck(commit, check);
  }

  /** Git can merge two changes of one file into a text that nobody has checked. */
  private async holdsCheckedTexts(commit: string, pull: AnyPull): Promise<boolean> {
    const layout = this.layouts.current;
    const { fork, head } = await listSides(this.host.repository, layout, pull);
    const queued = await layout.list(commit);
    return changedFiles(fork, head).every(
      (file) => !layout.isContractFile(file) || queued.get(file) === head.get(file),
    );
  }
}
