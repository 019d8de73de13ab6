import { Body, Controller, HttpCode, Post, Query, Req, Res, UseInterceptors } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Submissions, type Caller, type Lookup, type SubmissionInput } from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { readBody } from '../http/input.pipe.js';
import { UnknownQueryWarnings } from '../http/unknown-query.interceptor.js';
import { Documented } from '../openapi/documented.js';
import { ref, STRING } from '../openapi/shapes.js';
import { Addressed, OnSubject } from './address.js';
import { SubmissionDto, UploadQuery, VersionSubmissionDto } from './dtos.js';
import { locationOf } from './representations.js';
import { CheckResult, Contract } from './responses.js';
import { contractView } from './views.js';

const SUBMITTED = { 201: ref(Contract), 200: ref(Contract) };
const UPLOAD = {
  required: true,
  description: 'The file, under any content type but JSON.',
  content: {
    'text/plain': { schema: STRING },
    'application/json': { schema: ref(VersionSubmissionDto) },
  },
};

@ApiTags('Contracts')
@Controller('contracts')
export class SubmittingController {
  constructor(private readonly submissions: Submissions) {}

  @Post()
  @Needs('propose')
  @UseInterceptors(new UnknownQueryWarnings({ body: SubmissionDto }))
  @Documented('Submit a contract for review; 200 if it is there already', SUBMITTED)
  submit(
    @CurrentCaller() caller: Caller,
    @Body() submission: SubmissionDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Contract> {
    return this.submitOne(caller, submission, reply);
  }

  @Post(':subject/versions')
  @Needs('propose')
  @UseInterceptors(new UnknownQueryWarnings({ query: UploadQuery, body: VersionSubmissionDto }))
  @OnSubject()
  @Documented('Submit a file as it is', SUBMITTED, UPLOAD)
  upload(
    @CurrentCaller() caller: Caller,
    @Addressed() { subject }: Lookup,
    @Query() query: UploadQuery,
    @Req() { headers, body }: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Contract> {
    const isJson = /^[^;]*[/+]json\s*(;|$)/i.test(headers['content-type'] ?? '');
    const file = isJson
      ? readBody(VersionSubmissionDto, body)
      : { schema: (body ?? '') as Buffer | '' };
    return this.submitOne(caller, { ...query, ...file, subject }, reply);
  }

  @Post('check')
  @HttpCode(200)
  @Needs('read')
  @UseInterceptors(new UnknownQueryWarnings({ body: SubmissionDto }))
  @Documented('Check a contract, storing nothing', { 200: ref(CheckResult) })
  check(@CurrentCaller() caller: Caller, @Body() submission: SubmissionDto): Promise<CheckResult> {
    return this.submissions.checkOne(caller, submission);
  }

  private async submitOne(
    caller: Caller,
    input: SubmissionInput,
    reply: FastifyReply,
  ): Promise<Contract> {
    const { contract, isNew } = await this.submissions.submitOne(caller, input);
    const preview = contract.state === 'published' ? '' : '?preview=true';
    reply.status(isNew ? 201 : 200);
    reply.header(
      'location',
      locationOf(contract.subject, `versions/${contract.version}${preview}`),
    );
    return contractView(contract);
  }
}
