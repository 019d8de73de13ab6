import { Controller, Get, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { authorizeEverywhere, can, reachOf, type Caller } from '#libs/registry';
import { DriftRequests } from '#libs/storage';
import { CurrentCaller, Needs } from '../access/index.js';
import { Documented } from '../openapi/documented.js';
import { listOf, ref } from '../openapi/shapes.js';
import { DriftEntry, DriftRepair } from './responses.js';

@ApiTags('Drift')
@Controller('drift')
export class DriftController {
  constructor(private readonly requests: DriftRequests) {}

  @Get()
  @Needs('read')
  @Documented('List where the base branch differs from the published contracts', {
    200: listOf(ref(DriftEntry)),
  })
  async list(@CurrentCaller() caller: Caller): Promise<DriftEntry[]> {
    const { entries } = await this.requests.ask({ repair: false });
    return entries.filter(({ subject }) =>
      subject === null ? reachOf(caller, 'read') === 'everything' : can(caller, 'read', subject),
    );
  }

  @Post('repair')
  @Needs('administer')
  @Documented('Open one pull request that ends the drift; 200 if there is none', {
    201: ref(DriftRepair),
    200: ref(DriftRepair),
  })
  async repair(
    @CurrentCaller() caller: Caller,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<DriftRepair> {
    authorizeEverywhere(caller, 'administer');
    const report = await this.requests.ask({ repair: true });
    reply.status(report.entries.length > 0 ? 201 : 200);
    return report;
  }
}
