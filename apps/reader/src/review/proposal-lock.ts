import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { Refusal, Reviews, type Proposal } from '#libs/registry';
import { branchOf, guardWrites, HostError, type ReviewHost } from '#libs/review';
import { Database, isUnavailable, ReaderStateRepository } from '#libs/storage';
import { Ledger } from '../ledger/ledger.js';
import { HOST, LOGGER, SETTINGS, STOPPING } from '../tokens.js';
import { LockedProposal } from './locked-proposal.js';

type Work<T> = (locked: LockedProposal) => Promise<T>;

const LOCK_RETRY_MS = 20;
const LOCK_WAIT_MS = 20_000;
const UNEXPECTED =
  "The reader failed unexpectedly. Its log has the cause under this proposal's id.";

/** Lets one reader at a time work on a proposal, and keeps the proposal's last error up to date. */
@Injectable()
export class ProposalLock {
  constructor(
    private readonly database: Database,
    private readonly reviews: Reviews,
    private readonly state: ReaderStateRepository,
    private readonly ledger: Ledger,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(STOPPING) private readonly stopping: AbortSignal,
  ) {}

  /** Gives undefined where there is no such proposal. */
  async run<T>(id: number, work: Work<T>): Promise<T | undefined> {
    const proposal = await this.reviews.proposal(id);
    if (!proposal) return undefined;
    // By branch, since a later proposal can have the same branch name.
    const key = `review-branch ${branchOf(proposal)}`;
    const deadline = Date.now() + LOCK_WAIT_MS;
    while (Date.now() < deadline) {
      const done = await this.database.withLock(key, async (lost) => ({
        result: await guardWrites(lost, () => this.recordingErrors(proposal, work)),
      }));
      if (done !== undefined) return done.result;
      await sleep(LOCK_RETRY_MS, undefined, { signal: this.stopping });
    }
    const message = `Another reader is still at work on proposal ${id}. Try again.`;
    throw new Refusal('busy', message, { retryAfterSeconds: 5 });
  }

  private async recordingErrors<T>(beforeLock: Proposal, work: Work<T>): Promise<T> {
    const { id } = beforeLock;
    const proposal = (await this.reviews.proposal(id)) ?? beforeLock;
    if ((await this.state.host()) !== this.host.identity) {
      throw new Refusal(
        'review-elsewhere',
        'Review has moved to another host. Restart this server.',
      );
    }
    try {
      await this.ledger.cleared();
      const note = await this.state.note(id);
      const { branchPrefix } = this.settings;
      const locked = new LockedProposal(proposal, note, branchPrefix, this.reviews, this.logger);
      const result = await work(locked);
      if (proposal.lastError !== null) await this.reviews.noteError(id, null);
      return result;
    } catch (error) {
      const message = this.stopping.aborted ? undefined : lastErrorOf(error);
      if (message !== undefined) await this.reviews.noteError(id, message);
      throw error;
    }
  }
}

/** A conflict or a database outage is for the caller to hear, and says nothing of the proposal. */
function lastErrorOf(error: unknown): string | undefined {
  if (error instanceof HostError) return error.message;
  if (!(error instanceof Refusal)) return UNEXPECTED;
  return error.kind === 'conflict' || isUnavailable(error) ? undefined : error.message;
}
