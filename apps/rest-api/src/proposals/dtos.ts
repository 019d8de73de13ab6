import { PROPOSAL_STATES, type ProposalState } from '#libs/registry';
import { DescriptionDto, SubmissionDto } from '../contracts/dtos.js';
import { AnyText, Choice, Flag, NestedList } from '../http/fields.js';
import { NumberPageQuery } from '../http/paging.js';

class BatchContractDto extends SubmissionDto {
  @Flag({ description: 'In a batch: taken only if it is imported, and no contract has its path.' })
  dependency?: boolean;
}

export class BatchDto extends DescriptionDto {
  @NestedList(BatchContractDto, { required: true, description: 'They may import each other.' })
  contracts!: BatchContractDto[];
}

export class ProposalsQuery extends NumberPageQuery {
  @Choice(PROPOSAL_STATES, {})
  state?: ProposalState;

  @AnyText({ description: 'Only those that change this subject.' })
  subject?: string;

  @Choice(['asc', 'desc'], { description: 'By id; `asc` if left out.' })
  order?: 'asc' | 'desc';
}
