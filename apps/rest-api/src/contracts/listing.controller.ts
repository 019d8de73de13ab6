import { Body, Controller, Get, HttpCode, Post, Query, Req, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ContractQueries, parseSubject, Refusal, type Caller, type Lookup } from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { NumberPageQuery, paged } from '../http/paging.js';
import { Documented } from '../openapi/documented.js';
import { INTEGER, listOf, ref, STRING } from '../openapi/shapes.js';
import { recordUse } from '../usage/record-use.js';
import { Addressed, OnSubject } from './address.js';
import { FetchDto, SearchQuery, SubjectsQuery } from './dtos.js';
import { CatalogueEntry, Contract, HistoryEntry } from './responses.js';
import { catalogueView, contractView, historyView } from './views.js';

const SEARCH_PAGE = 100;
const MOST_FETCHED = 1000;

@ApiTags('Contracts')
@Controller('contracts')
export class ListingController {
  constructor(private readonly contracts: ContractQueries) {}

  @Get()
  @Needs('read')
  @Documented('Search the subjects that have a published or pending version', {
    200: listOf(ref(CatalogueEntry)),
  })
  search(
    @CurrentCaller() caller: Caller,
    @Query() { q, context, after, limit = SEARCH_PAGE }: SearchQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<CatalogueEntry[]> {
    const query = { text: q?.trim(), context: withDot(context), after };
    const load = async (limit?: number): Promise<CatalogueEntry[]> =>
      (await this.contracts.search(caller, { ...query, limit })).map(catalogueView);
    return paged(reply, limit, load, ({ subject }) => subject);
  }

  @Get('subjects')
  @Needs('read')
  @Documented('List the subjects that have a published version', { 200: listOf(STRING) })
  subjects(
    @CurrentCaller() caller: Caller,
    @Query() { prefix, context, after, limit }: SubjectsQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string[]> {
    const query = { prefix, context: withDot(context), after };
    return paged(
      reply,
      limit,
      (limit) => this.contracts.subjects(caller, { ...query, limit }),
      String,
    );
  }

  @Post('fetch')
  @HttpCode(200)
  @Needs('read')
  @Documented('Get many published contracts; ask singly for any that is left out', {
    200: listOf(ref(Contract)),
  })
  async fetch(
    @CurrentCaller() caller: Caller,
    @Body() { contracts }: FetchDto,
    @Req() request: FastifyRequest,
  ): Promise<Contract[]> {
    if (contracts.length > MOST_FETCHED) {
      throw new Refusal('too-large', `Ask for at most ${MOST_FETCHED} contracts at once.`);
    }
    const asked = contracts.map((one) => ({ ...one, subject: parseSubject(one.subject) }));
    const found = await this.contracts.many(caller, asked);
    for (const contract of found) recordUse(request, 'consumer', contract);
    return found.map(contractView);
  }

  @Get(':subject/versions')
  @Needs('read')
  @OnSubject()
  @Documented("List a subject's published versions", { 200: listOf(INTEGER) })
  versions(
    @CurrentCaller() caller: Caller,
    @Addressed() { subject }: Lookup,
    @Query() { after, limit }: NumberPageQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<number[]> {
    return paged(
      reply,
      limit,
      (limit) => this.contracts.versions(caller, subject, { after, limit }),
      Number,
    );
  }

  @Get(':subject/history')
  @Needs('read')
  @OnSubject()
  @Documented('List every version in every state', { 200: listOf(ref(HistoryEntry)) })
  history(
    @CurrentCaller() caller: Caller,
    @Addressed() { subject }: Lookup,
    @Query() { after, limit }: NumberPageQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<HistoryEntry[]> {
    const load = async (limit?: number): Promise<HistoryEntry[]> =>
      (await this.contracts.history(caller, subject, { after, limit })).map(historyView);
    return paged(reply, limit, load, ({ version }) => version);
  }
}

function withDot(context: string | undefined): string | undefined {
  return context?.replace(/^\.?/, '.');
}
