import type { Logger } from '#libs/logging';
import type { Proposal, ProposalDetails, ProposedFile, Reviews } from '#libs/registry';
import { branchOf, type FilePlan, type PullAddress } from '#libs/review';
import type { ReaderNote } from '#libs/storage';

/** A proposal while this reader holds its lock, with what has been loaded about it meanwhile. */
export class LockedProposal {
  plan: FilePlan | undefined;
  /** Whether the reader has something to do once the pull request is approved. */
  awaitsApproval = false;
  private loadedDetails: Promise<ProposalDetails> | undefined;
  private loadedFiles: Promise<ProposedFile[]> | undefined;

  constructor(
    public proposal: Proposal,
    readonly note: ReaderNote,
    private readonly branchPrefix: string,
    private readonly reviews: Reviews,
    private readonly logger: Logger,
  ) {}

  get address(): PullAddress {
    const { uuid: key, pull } = this.proposal;
    const branch = pull?.branch ?? this.branchPrefix + branchOf(this.proposal);
    return { key, branch, number: pull?.number };
  }

  details(): Promise<ProposalDetails> {
    return (this.loadedDetails ??= this.reviews.details(this.proposal.id));
  }

  files(): Promise<ProposedFile[]> {
    return (this.loadedFiles ??=
      this.loadedDetails?.then(({ changes }) => changes) ?? this.reviews.files(this.proposal));
  }

  forgetLoaded(): void {
    this.loadedDetails = this.loadedFiles = this.plan = undefined;
  }

  /** The lock keeps other readers out, but the API can withdraw the proposal at any time. */
  async reload(): Promise<void> {
    const before = this.proposal.state;
    this.proposal = (await this.reviews.proposal(this.proposal.id)) ?? this.proposal;
    if (this.proposal.state !== before) this.log('Proposal changed state');
  }

  log(message: string): void {
    const { id: proposalId, requestId, state, pull } = this.proposal;
    this.logger.info({ proposalId, requestId, state, branch: pull?.branch }, message);
  }
}
