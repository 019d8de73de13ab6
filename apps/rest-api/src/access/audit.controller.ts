import { Controller, Get, Header, Inject, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { AuditQuery } from '#libs/auth';
import { authorizeScope, parseScope, reachOf, type Caller } from '#libs/registry';
import { readAuditTrail } from '#libs/storage';
import { paged } from '../http/paging.js';
import { Documented } from '../openapi/documented.js';
import { listOf, ref } from '../openapi/shapes.js';
import { API_PARTS, type ApiParts } from '../parts.js';
import { AuditFilter, parseTime } from './dtos.js';
import { AuditEntry } from './responses.js';
import { CurrentCaller, Needs } from './routes.js';

const PAGE = 1000;

@ApiTags('Access')
@Controller('audit')
export class AuditController {
  constructor(@Inject(API_PARTS) private readonly parts: ApiParts) {}

  @Get()
  @Needs('administer')
  @Header('cache-control', 'no-store')
  @Documented('Read the audit trail', { 200: listOf(ref(AuditEntry)) })
  list(
    @CurrentCaller() caller: Caller,
    @Query() filter: AuditFilter,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<AuditEntry[]> {
    const query = queryFor(caller, filter);
    const load = (limit?: number): Promise<AuditEntry[]> =>
      readAuditTrail(this.parts.database, { ...query, limit });
    return paged(reply, Math.min(filter.limit ?? PAGE, PAGE), load, ({ id }) => id);
  }
}

function queryFor(caller: Caller, filter: AuditFilter): AuditQuery {
  const subject = filter.subject === undefined ? undefined : parseScope(filter.subject);
  if (subject !== undefined) authorizeScope(caller, 'administer', subject);
  return {
    reach: reachOf(caller, 'administer'),
    subject,
    actor: filter.actor,
    action: filter.action,
    proposalId: filter.proposal,
    since: parseTime('since', filter.since),
    until: parseTime('until', filter.until),
    newestFirst: filter.order === 'desc',
    after: filter.after,
  };
}
