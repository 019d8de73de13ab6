import { Injectable } from '@nestjs/common';
import { Reviews } from '#libs/registry';
import type { FilePlan, HeadVerdict, ReviewedChange, ReviewedCommits } from '#libs/review';
import { Layouts } from '../layouts.js';
import type { LockedProposal } from './locked-proposal.js';

/** Knows a proposal's files, and reads them from Git, where a reviewer may have edited them. */
@Injectable()
export class ProposalFiles {
  constructor(
    private readonly reviews: Reviews,
    private readonly layouts: Layouts,
  ) {}

  async plan(locked: LockedProposal): Promise<FilePlan> {
    return (locked.plan ??= await this.layouts.current.plan(await locked.files()));
  }

  /** A pull request from before a change of layout has its files where the former layout put them. */
  async read(locked: LockedProposal, commits: ReviewedCommits): Promise<ReviewedChange[]> {
    const files = await (await this.plan(locked)).read(commits);
    const isMissing = (file: ReviewedChange): boolean => file.edited && file.content === null;
    const former = files.some(isMissing) ? await this.layouts.former() : undefined;
    if (former === undefined) return files;
    const formerFiles = await (await former.plan(await locked.files())).read(commits);
    return files.map((file, at) =>
      isMissing(file) && formerFiles[at]?.content ? formerFiles[at] : file,
    );
  }

  /** What a merge of these files would find now. */
  async check(locked: LockedProposal, files: readonly ReviewedChange[]): Promise<HeadVerdict> {
    const edited = files.some((file) => file.edited);
    return { ...(await this.reviews.inspect(locked.proposal.id, files)), edited };
  }
}
