import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { Refusal, Reviews, type Proposal } from '#libs/registry';
import { branchOf, HostError } from '#libs/review';
import { isUnavailable, ReaderStateRepository } from '#libs/storage';
import { Ledger } from '../ledger/ledger.js';
import { LOGGER, SETTINGS, STOPPING } from '../tokens.js';
import { WaitingLock } from '../waiting-lock.js';
import { LockedProposal } from './locked-proposal.js';

type Work<T> = (locked: LockedProposal) => Promise<T>;

const UNEXPECTED =
  "The reader failed unexpectedly. Its log has the cause under this proposal's id.";

/** Lets one reader at a time work on a proposal, and keeps the proposal's last error up to date. */
@Injectable()
export class ProposalLock {
  constructor(
    private readonly lock: WaitingLock,
    private readonly reviews: Reviews,
    private readonly state: ReaderStateRepository,
    private readonly ledger: Ledger,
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
    return this.lock.run(key, () => this.recordingErrors(proposal, work));
  }

  private async recordingErrors<T>(beforeLock: Proposal, work: Work<T>): Promise<T> {
    const { id } = beforeLock;
    const proposal = (await this.reviews.proposal(id)) ?? beforeLock;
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
