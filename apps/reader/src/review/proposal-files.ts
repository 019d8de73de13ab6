import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import { Reviews } from '#libs/registry';
import {
  readReviewedFiles,
  type HeadVerdict,
  type Pull,
  type ReviewedFiles,
  type ReviewHost,
} from '#libs/review';
import { HOST, SETTINGS } from '../tokens.js';
import type { LockedProposal } from './locked-proposal.js';

/** Reads a proposal's files from Git, where a reviewer may have edited them. */
@Injectable()
export class ProposalFiles {
  constructor(
    private readonly reviews: Reviews,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  async at(locked: LockedProposal, commit: string): Promise<ReviewedFiles> {
    const { changes } = await locked.details();
    const { folder } = this.settings;
    return readReviewedFiles(this.host.repository, { commit, folder }, changes);
  }

  /** What a merge of the pull request's head would find now. */
  async checkHead(locked: LockedProposal, pull: Pull): Promise<HeadVerdict> {
    const { files, edited } = await this.at(locked, pull.head);
    return { ...(await this.reviews.inspect(locked.proposal.id, files)), edited };
  }
}
