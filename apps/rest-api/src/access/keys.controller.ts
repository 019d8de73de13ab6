import { Body, Controller, Delete, Get, Header, Param, Post, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Keys, type ApiKey as StoredKey, type IssuedKey } from '#libs/auth';
import { Refusal, type Caller, type Grant } from '#libs/registry';
import { NamePageQuery, paged } from '../http/paging.js';
import { Documented } from '../openapi/documented.js';
import { listOf, ref } from '../openapi/shapes.js';
import { KeyDto, parseTime, RotationDto } from './dtos.js';
import { ApiKey, NewApiKey } from './responses.js';
import { CurrentCaller, Needs } from './routes.js';

const MAX_GRANTS = 100;

@ApiTags('Access')
@Controller('admin/keys')
export class KeysController {
  constructor(private readonly keys: Keys) {}

  @Get()
  @Needs('administer')
  @Header('cache-control', 'no-store')
  @Documented('List API keys, oldest first', { 200: listOf(ref(ApiKey)) })
  list(
    @CurrentCaller() caller: Caller,
    @Query() { after, limit }: NamePageQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ApiKey[]> {
    const load = async (limit?: number): Promise<ApiKey[]> =>
      (await this.keys.list(caller, { after, limit })).map(keyView);
    return paged(reply, limit, load, ({ id }) => id);
  }

  @Post()
  @Needs('administer')
  @Header('cache-control', 'no-store')
  @Documented('Create an API key, whose secret is shown this once', { 201: ref(NewApiKey) })
  async create(@CurrentCaller() caller: Caller, @Body() body: KeyDto): Promise<NewApiKey> {
    const expiresAt = parseTime('expiresAt', body.expiresAt);
    const request = { name: body.name, owner: body.owner, grants: grantsIn(body), expiresAt };
    return issuedView(await this.keys.create(caller, request));
  }

  @Post(':id/rotate')
  @Needs('administer')
  @Header('cache-control', 'no-store')
  @Documented('Give an API key a new secret', { 201: ref(NewApiKey) })
  async rotate(
    @CurrentCaller() caller: Caller,
    @Param('id') id: string,
    @Body() { graceSeconds }: RotationDto,
  ): Promise<NewApiKey> {
    return issuedView(await this.keys.rotate(caller, parseId(id), graceSeconds));
  }

  @Delete(':id')
  @Needs('administer')
  @Documented('Revoke an API key', { 200: ref(ApiKey) })
  async revoke(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<ApiKey> {
    return keyView(await this.keys.revoke(caller, parseId(id)));
  }
}

/** What is not hexadecimal names no key. */
function parseId(text: string): string {
  return /^[\da-f]+$/.test(text) ? text : '';
}

function grantsIn({ grants, role, context, subjects }: KeyDto): Grant[] {
  if (grants === undefined && role !== undefined) return [{ role, context, subjects }];
  const isMixed = (role ?? context ?? subjects) !== undefined;
  if (grants?.length && grants.length <= MAX_GRANTS && !isMixed) return grants;
  throw new Refusal(
    'invalid-request',
    `Give either "role", with "context" or "subjects" to limit it, or 1 to ${MAX_GRANTS} "grants".`,
  );
}

function keyView(key: StoredKey): ApiKey {
  return {
    id: key.id,
    name: key.name,
    owner: key.owner,
    grants: key.grants,
    createdBy: key.createdBy,
    createdAt: key.createdAt.toISOString(),
    expiresAt: key.expiresAt?.toISOString() ?? null,
    revokedAt: key.revokedAt?.toISOString() ?? null,
  };
}

function issuedView({ key, secret }: IssuedKey): NewApiKey {
  return { ...keyView(key), key: secret };
}
