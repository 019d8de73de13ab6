import { Controller, Get, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { DriftEntry } from '#libs/client';
import { authorizeEverywhere, can, reachOf, type Caller } from '#libs/registry';
import type { DriftReport } from '#libs/review';
import { DriftRequests } from '#libs/storage';
import { CurrentCaller, Needs } from '../access/index.js';
import { Documented } from '../openapi/documented.js';
import { INTEGER, listOf, object, oneOf, orNull, STRING } from '../openapi/shapes.js';

const ENTRIES = listOf(
  object({
    file: STRING,
    kind: oneOf(['missing', 'changed', 'extra']),
    subject: orNull(STRING),
    version: orNull(INTEGER),
  }),
);
const REPAIR = object({ entries: ENTRIES, url: orNull(STRING), branch: orNull(STRING) });

@ApiTags('Drift')
@Controller('drift')
export class DriftController {
  constructor(private readonly requests: DriftRequests) {}

  @Get()
  @Needs('read')
  @Documented('List where the base branch differs from the published contracts', { 200: ENTRIES })
  async list(@CurrentCaller() caller: Caller): Promise<DriftEntry[]> {
    const { entries } = await this.requests.ask({ repair: false });
    return entries.filter(({ subject }) =>
      subject === null ? reachOf(caller, 'read') === 'everything' : can(caller, 'read', subject),
    );
  }

  @Post('repair')
  @Needs('administer')
  @Documented('Open one pull request that ends the drift; 200 if there is none', {
    201: REPAIR,
    200: REPAIR,
  })
  async repair(
    @CurrentCaller() caller: Caller,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<DriftReport> {
    authorizeEverywhere(caller, 'administer');
    const report = await this.requests.ask({ repair: true });
    reply.status(report.entries.length > 0 ? 201 : 200);
    return report;
  }
}
