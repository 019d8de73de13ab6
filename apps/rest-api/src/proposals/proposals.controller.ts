import type { Readable } from 'node:stream';
import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Inject,
  Param,
  Post,
  Query,
  Res,
  UseInterceptors,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import {
  parseSubject,
  Proposals,
  Refusal,
  Submissions,
  type Caller,
  type BatchInput,
} from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { paged } from '../http/paging.js';
import { withProgress } from '../http/progress.js';
import { UnknownQueryWarnings } from '../http/unknown-query.interceptor.js';
import { Documented } from '../openapi/documented.js';
import { listOf, ref } from '../openapi/shapes.js';
import { API_PARTS, type ApiParts } from '../parts.js';
import { BatchDto, ProposalsQuery } from './dtos.js';
import {
  BATCH_RESULT,
  BatchCheckResult,
  Proposal,
  ProposalDetails,
  type BatchResult,
} from './responses.js';
import { batchView, detailsView, proposalView } from './views.js';

const PAGE = 1000;
const PROPOSAL = { 200: ref(Proposal) };

@ApiTags('Proposals')
@Controller('proposals')
export class ProposalsController {
  constructor(
    private readonly submissions: Submissions,
    private readonly proposals: Proposals,
    @Inject(API_PARTS) private readonly parts: ApiParts,
  ) {}

  @Post()
  @Needs('propose')
  @UseInterceptors(new UnknownQueryWarnings({ body: BatchDto }))
  @Documented('Submit and retire several contracts as one proposal; 200 if all are unchanged', {
    201: BATCH_RESULT,
    200: BATCH_RESULT,
  })
  submit(
    @CurrentCaller() caller: Caller,
    @Body() batch: BatchDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<BatchResult | Readable> {
    return withProgress(reply, this.parts.logger, async (onProgress) => {
      const options = { ...batch, onProgress };
      const submitted = await this.submissions.submit(caller, contractsOf(batch), options);
      const { changes, proposal } = submitted;
      const headers = proposal ? { location: `/proposals/${proposal.id}` } : undefined;
      return { status: changes.length > 0 ? 201 : 200, headers, body: batchView(submitted) };
    });
  }

  @Post('check')
  @HttpCode(200)
  @Needs('read')
  @UseInterceptors(new UnknownQueryWarnings({ body: BatchDto }))
  @Documented('Check several contracts, storing nothing', { 200: ref(BatchCheckResult) })
  check(
    @CurrentCaller() caller: Caller,
    @Body() batch: BatchDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<BatchCheckResult | Readable> {
    return withProgress(reply, this.parts.logger, async (onProgress) => {
      const options = { ...batch, onProgress };
      const report = await this.submissions.checkAll(caller, contractsOf(batch), options);
      const { contracts, findings } = report;
      const body: BatchCheckResult = { ok: contracts.every(({ ok }) => ok), contracts, findings };
      return { status: 200, body };
    });
  }

  @Get()
  @Needs('read')
  @Documented('List proposals', { 200: listOf(ref(Proposal)) })
  list(
    @CurrentCaller() caller: Caller,
    @Query() { state, subject, order, after, limit = PAGE }: ProposalsQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Proposal[]> {
    const subjects = subject === undefined ? undefined : [parseSubject(subject)];
    const query = { state, subjects, after, newestFirst: order === 'desc' };
    const load = async (limit?: number): Promise<Proposal[]> =>
      (await this.proposals.list(caller, { ...query, limit })).map(proposalView);
    return paged(reply, limit, load, ({ id }) => id);
  }

  @Get(':id')
  @Needs('read')
  @Documented('Get a proposal', PROPOSAL)
  async get(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<Proposal> {
    return proposalView(await this.proposals.get(caller, parseId(id)));
  }

  @Get(':id/details')
  @Needs('read')
  @Documented('Get a proposal with its texts, diffs and importers', { 200: ref(ProposalDetails) })
  async details(
    @CurrentCaller() caller: Caller,
    @Param('id') id: string,
  ): Promise<ProposalDetails> {
    return detailsView(await this.proposals.details(caller, parseId(id), this.parts.localReview));
  }

  @Delete(':id')
  @Needs('propose')
  @Documented('Withdraw a proposal', PROPOSAL)
  async withdraw(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<Proposal> {
    return proposalView(await this.proposals.withdraw(caller, parseId(id)));
  }

  @Post(':id/approve')
  @HttpCode(200)
  @Needs('review')
  @Documented('Merge a proposal under local review', PROPOSAL)
  async approve(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<Proposal> {
    return proposalView(
      await this.proposals.decide(caller, parseId(id), 'approve', this.parts.localReview),
    );
  }

  @Post(':id/reject')
  @HttpCode(200)
  @Needs('review')
  @Documented('Reject a proposal under local review', PROPOSAL)
  async reject(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<Proposal> {
    return proposalView(
      await this.proposals.decide(caller, parseId(id), 'reject', this.parts.localReview),
    );
  }
}

/** What is not a number names no proposal. */
function parseId(text: string): number {
  return /^\d+$/.test(text) ? Number(text) : NaN;
}

function contractsOf({ contracts = [], retire = [] }: BatchDto): BatchInput[] {
  if (contracts.length + retire.length > 0) return contracts;
  throw new Refusal(
    'invalid-request',
    'contracts is empty. Send at least one, or a subject to retire.',
  );
}
