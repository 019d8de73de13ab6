import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { reachOf, type Caller } from '#libs/registry';
import { Counts } from '#libs/storage';
import { CurrentCaller, Needs } from '../access/index.js';
import { Documented } from '../openapi/documented.js';
import { ref } from '../openapi/shapes.js';
import { Stats } from './responses.js';

@ApiTags('Operation')
@Controller('stats')
export class StatsController {
  constructor(private readonly counts: Counts) {}

  @Get()
  @Needs('read')
  @Documented('Count what the caller may read', { 200: ref(Stats) })
  get(@CurrentCaller() caller: Caller): Promise<Stats> {
    return this.counts.stats(reachOf(caller, 'read'));
  }
}
