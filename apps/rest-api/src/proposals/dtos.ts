import { PROPOSAL_STATES, type ProposalState } from '#libs/registry';
import { DescriptionDto, SubmissionDto } from '../contracts/dtos.js';
import { AnyText, Choice, NestedList } from '../http/fields.js';
import { NumberPageQuery } from '../http/paging.js';

export class BatchDto extends DescriptionDto {
  @NestedList(SubmissionDto, { required: true, description: 'They may import each other.' })
  contracts!: SubmissionDto[];
}

export class ProposalsQuery extends NumberPageQuery {
  @Choice(PROPOSAL_STATES, {})
  state?: ProposalState;

  @AnyText({ description: 'Only those that change this subject.' })
  subject?: string;

  @Choice(['asc', 'desc'], { description: 'By id; `asc` if left out.' })
  order?: 'asc' | 'desc';
}
