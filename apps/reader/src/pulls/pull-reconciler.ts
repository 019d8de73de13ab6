import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import {
  changedFiles,
  isReaderBranch,
  listSides,
  type AnyPull,
  type Check,
  type ReviewHost,
  type ReviewSite,
} from '#libs/review';
import { PullNoteRepository, TaskQueue, type PullNote } from '#libs/storage';
import { Layouts } from '../layouts.js';
import { Ledger } from '../ledger/ledger.js';
import { MergeOrder } from '../review/merge-order.js';
import { ensureCheck } from '../review/site-writes.js';
import { REPAIR_BRANCH } from '../tasks/drift-repair.js';
import { HOST, SETTINGS } from '../tokens.js';
import { WaitingLock } from '../waiting-lock.js';
import { NO_CONTRACTS, PersonPulls } from './person-pulls.js';

export interface PullOutcome {
  state: AnyPull['state'];
  /** Whether it differs from the last time. */
  changed: boolean;
  /** False where the site would not take its status. */
  isChecked: boolean;
}

const PUBLISHES_NOTHING = {
  ok: false,
  summary: 'Changes contract files, but would publish nothing. Submit them to the registry',
};

/** Handles each pull request that the reader did not open for a proposal. */
@Injectable()
export class PullReconciler {
  constructor(
    private readonly lock: WaitingLock,
    private readonly people: PersonPulls,
    private readonly layouts: Layouts,
    private readonly order: MergeOrder,
    private readonly ledger: Ledger,
    private readonly notes: PullNoteRepository,
    private readonly tasks: TaskQueue,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  reconcile(number: number): Promise<PullOutcome> {
    return this.lock.run(`review-pull ${number}`, async () => {
      const { site } = this.host;
      await this.ledger.cleared();
      const since = await this.order.since();
      const note = await this.notes.note(number);
      const pull = note.state === 'merged' ? null : await site?.readPull(number);
      if (!site || !pull) return { state: note.state, changed: false, isChecked: true };
      const changed = note.stamp !== pull.stamp;
      let isChecked: boolean;
      try {
        const check = await this.follow(site, pull, note, since);
        isChecked = check === undefined || (await ensureCheck(site, pull, check, note));
        [note.state, note.stamp] = [pull.state, pull.stamp];
      } finally {
        await this.notes.save(note);
      }
      if (pull.state === 'merged') await this.order.wakeNext(number);
      return { state: pull.state, changed, isChecked };
    });
  }

  /** Gives the check that its head should have, if any. */
  private async follow(
    site: ReviewSite,
    pull: AnyPull,
    note: PullNote,
    since: string | null,
  ): Promise<Check | undefined> {
    const { branchPrefix } = this.settings;
    const isOurs = pull.key !== null && pull.branch.startsWith(branchPrefix);
    const branch = pull.branch.slice(branchPrefix.length);
    if (isOurs && branch === REPAIR_BRANCH) {
      return void (await this.tasks.request({ kind: 'drift', id: 0 }));
    }
    // Its proposal was lost with the database, which is for the recovery to mend.
    if (isOurs && isReaderBranch(branch)) return undefined;

    const counts = since !== null && pull.onBase && (pull.mergedAt ?? since) >= since;
    if (counts && pull.state === 'open') return this.people.review(site, pull, note);
    if (counts && pull.state === 'merged')
      return void (await this.people.publish(site, pull, note));
    await this.people.reject(site, pull);
    if (pull.state !== 'open' || !pull.onBase) return undefined;
    const layout = this.layouts.current;
    const { fork, head } = await listSides(this.host.repository, layout, pull);
    note.touchesContracts = changedFiles(fork, head).some((file) => layout.isContractFile(file));
    return note.touchesContracts ? PUBLISHES_NOTHING : NO_CONTRACTS;
  }
}
