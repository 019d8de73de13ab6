import { Inject, Injectable } from '@nestjs/common';
import {
  Reviews,
  type Actor,
  type MergeDetails,
  type Proposal,
  type ReviewedFile,
} from '#libs/registry';
import type { Pull, ReviewHost } from '#libs/review';
import { TaskQueue } from '#libs/storage';
import { Layouts } from '../layouts.js';
import { Ledger } from '../ledger/ledger.js';
import { HOST } from '../tokens.js';

export const UNKNOWN_REVIEWER: Actor = { id: null, name: 'a reviewer' };

/** The one way from a merged pull request to the check at merge, whoever opened it. */
@Injectable()
export class MergePublisher {
  constructor(
    private readonly reviews: Reviews,
    private readonly ledger: Ledger,
    private readonly layouts: Layouts,
    private readonly tasks: TaskQueue,
    @Inject(HOST) private readonly host: ReviewHost,
  ) {}

  async publish(id: number, pull: Omit<Pull, 'key'>, files: ReviewedFile[]): Promise<Proposal> {
    const merge = { ...(await this.detailsOf(pull)), files };
    const proposal = await this.reviews.merge(id, merge, (work) => this.ledger.publish(work));
    // A failed merge leaves drift, and any merge outdates an open change of layout.
    if (proposal.state !== 'merged' || (await this.layouts.leftovers()).length > 0) {
      await this.tasks.request({ kind: 'drift', id: 0 });
    }
    return proposal;
  }

  async detailsOf(pull: Omit<Pull, 'key'>): Promise<Omit<MergeDetails, 'files'>> {
    const mergedBy = pull.mergedBy ?? UNKNOWN_REVIEWER;
    const approvers = (await this.host.site?.approvals(pull))?.names ?? [mergedBy.name];
    return { commit: pull.landed ?? pull.head, mergedBy, approvers };
  }
}
