import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { PROPOSAL_STATES, reachOf, VERSION_STATES, type Caller } from '#libs/registry';
import { Counts, type Stats } from '#libs/storage';
import { CurrentCaller, Needs } from '../access/index.js';
import { Documented } from '../openapi/documented.js';
import { INTEGER, object, type Shape } from '../openapi/shapes.js';

const countsOf = (states: readonly string[]): Shape =>
  object(Object.fromEntries(states.map((state) => [state, INTEGER])));

const STATS = object({
  contexts: INTEGER,
  subjects: INTEGER,
  schemas: INTEGER,
  versions: countsOf(VERSION_STATES),
  proposals: countsOf(PROPOSAL_STATES),
});

@ApiTags('Operation')
@Controller('stats')
export class StatsController {
  constructor(private readonly counts: Counts) {}

  @Get()
  @Needs('read')
  @Documented('Count what the caller may read', { 200: STATS })
  get(@CurrentCaller() caller: Caller): Promise<Stats> {
    return this.counts.stats(reachOf(caller, 'read'));
  }
}
