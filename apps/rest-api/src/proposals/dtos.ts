import { OmitType } from '@nestjs/swagger';
import { PROPOSAL_STATES, type ProposalState } from '#libs/registry';
import { DescriptionDto, SubmissionDto } from '../contracts/dtos.js';
import { AnyText, AnyTexts, Choice, Flag, Line, NestedList, Prose } from '../http/fields.js';
import { NumberPageQuery } from '../http/paging.js';

class BatchContractDto extends OmitType(SubmissionDto, ['schema']) {
  @AnyText({ description: 'Needed unless `schemaSha256` is given.' })
  schema?: string;

  @Line(64, { description: "In hex, for the text of the subject's latest or a pending version." })
  schemaSha256?: string;

  @Flag({ description: 'In a batch: taken only if it is imported, and no contract has its path.' })
  dependency?: boolean;
}

export class BatchDto extends DescriptionDto {
  @NestedList(BatchContractDto, {
    description: 'They may import each other. Needed unless `retire` is given.',
  })
  contracts?: BatchContractDto[];

  @AnyTexts({ description: 'Subjects that leave the current tree.' })
  retire?: string[];

  @Prose(2000, { description: 'For the retirements, and for each contract that gives none.' })
  breakingReason?: string;

  @Line(255, { description: 'The contracts are all the files of this module.' })
  module?: string;

  @Flag({
    description: "They are one folder's files, so a file whose types they took is left behind.",
  })
  folder?: boolean;
}

export class ProposalsQuery extends NumberPageQuery {
  @Choice(PROPOSAL_STATES, {})
  state?: ProposalState;

  @AnyText({ description: 'Only those that change this subject.' })
  subject?: string;

  @Choice(['asc', 'desc'], { description: 'By id; `asc` if left out.' })
  order?: 'asc' | 'desc';
}
