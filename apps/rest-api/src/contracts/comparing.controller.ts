import { Body, Controller, Get, HttpCode, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Comparisons, parseSelector, type Caller, type Lookup } from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { Documented } from '../openapi/documented.js';
import { ref } from '../openapi/shapes.js';
import { Addressed, OnSubject } from './address.js';
import { CompareDto, DiffQuery } from './dtos.js';
import { Comparison, Diff } from './responses.js';

@ApiTags('Contracts')
@Controller('contracts')
export class ComparingController {
  constructor(private readonly comparisons: Comparisons) {}

  @Post('compare')
  @HttpCode(200)
  @Needs('read')
  @Documented('Compare two schemas', { 200: ref(Comparison) })
  compare(@CurrentCaller() caller: Caller, @Body() pair: CompareDto): Promise<Comparison> {
    return this.comparisons.compare(caller, pair);
  }

  @Get(':subject/diff')
  @Needs('read')
  @OnSubject()
  @Documented('Compare two versions of a subject', { 200: ref(Diff) })
  diff(
    @CurrentCaller() caller: Caller,
    @Addressed() { subject }: Lookup,
    @Query() query: DiffQuery,
  ): Promise<Diff> {
    const [from, to] = [query.from, query.to].map((text) =>
      text ? parseSelector(text) : undefined,
    );
    return this.comparisons.diff(caller, subject, from, to);
  }
}
