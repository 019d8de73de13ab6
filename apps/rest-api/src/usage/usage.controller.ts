import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { nameOf, Refusal, USAGE_FILTERS, UsageQueries } from '#libs/registry';
import type { Caller, Lookup, UsageQuery, VersionKey } from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { Addressed, OnSubject } from '../contracts/address.js';
import { Choice, WholeNumber } from '../http/fields.js';
import { NamePageQuery, paged } from '../http/paging.js';
import { Documented } from '../openapi/documented.js';
import { listOf, ref } from '../openapi/shapes.js';
import { Usage, UsageSummary } from './responses.js';
import { DAY_MS } from './usage-recording.js';

const SHOW =
  'The versions that were asked for within `days` (the default), those that were not, or the deprecated ones that were.';

class SummariesQuery extends NamePageQuery {
  @Choice(USAGE_FILTERS, { description: SHOW }) show?: UsageQuery['show'];
  @WholeNumber({ description: 'How far to look back. The default is 30.' }, 1, 3650) days?: number;
}

@ApiTags('Usage')
@Controller()
export class UsageController {
  constructor(private readonly usage: UsageQueries) {}

  @Get('contracts/:subject/usage')
  @Needs('read')
  @OnSubject()
  @Documented("List the clients that have asked for a subject's versions", {
    200: listOf(ref(Usage)),
  })
  async ofSubject(@CurrentCaller() caller: Caller, @Addressed() at: Lookup): Promise<Usage[]> {
    return (await this.usage.ofSubject(caller, at.subject)).map(({ subject, owner, ...use }) => ({
      ...use,
      firstSeenAt: use.firstSeenAt.toISOString(),
      lastSeenAt: use.lastSeenAt.toISOString(),
    }));
  }

  @Get('usage')
  @Needs('read')
  @Documented('List published versions by whether clients ask for them', {
    200: listOf(ref(UsageSummary)),
  })
  summaries(
    @CurrentCaller() caller: Caller,
    @Query() { show = 'used', days = 30, after, limit }: SummariesQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<UsageSummary[]> {
    const since = new Date(Date.now() - days * DAY_MS);
    const query = { show, since, after: after === undefined ? undefined : parseCursor(after) };
    const load = async (limit?: number): Promise<UsageSummary[]> =>
      (await this.usage.summaries(caller, { ...query, limit })).map((summary) => ({
        ...summary,
        publishedAt: summary.publishedAt.toISOString(),
        lastSeenAt: summary.lastSeenAt?.toISOString() ?? null,
      }));
    return paged(reply, limit, load, nameOf);
  }
}

function parseCursor(text: string): VersionKey {
  const [, subject, version] = /^(.+)_(\d{1,10})$/.exec(text) ?? [];
  if (subject !== undefined && Number(version) < 2 ** 31)
    return { subject, version: Number(version) };
  throw new Refusal('invalid-request', '"after" must name a version, such as orders_3.');
}
