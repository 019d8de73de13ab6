import { Controller, Get, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { SchemaType } from '#libs/formats';
import {
  Confluent,
  ConfluentRefusal,
  sliced,
  type IdAddress,
  type Listed,
  type Registered,
} from '#libs/registry';
import { Needs } from '../access/index.js';
import { VersionKey } from '../contracts/responses.js';
import { ANY_VALUE, listOf, ref, STRING } from '../openapi/shapes.js';
import { ConfluentContextId, ConfluentSchema } from './bodies.js';
import { ConfluentRequest, PAGE_LIMIT } from './confluent-request.js';
import { CONFLUENT_TAG, ConfluentRoute } from './documented.js';
import { toInteger } from './lenient-json-reader.js';
import { BARE_TEXT, BY_GUID, BY_ID, schemaJson } from './views.js';

@ApiTags(CONFLUENT_TAG)
@Controller('schemas')
export class SchemasController {
  constructor(private readonly confluent: Confluent) {}

  @Get()
  @Needs('read')
  @ConfluentRoute('List schemas', {
    query: ['subjectPrefix', 'deleted', 'latestOnly', 'aliases', 'offset', 'limit'],
    answer: listOf(ref(ConfluentSchema)),
  })
  async list(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const schemas = await this.confluent.listings.schemas(request.caller, {
      ...request.slice(PAGE_LIMIT),
      subjectPrefix: request.name('subjectPrefix'),
      which: request.flag('deleted') ? 'all' : 'live',
      latestOnly: request.flag('latestOnly'),
      aliases: request.flag('aliases'),
    });
    request.answer(schemas.map((found) => schemaJson(found)));
  }

  @Get('types')
  @Needs('read')
  @ConfluentRoute('List the formats', { answer: listOf(STRING) })
  types(@Res() reply: FastifyReply): void {
    new ConfluentRequest(reply).answer(['JSON', 'PROTOBUF', 'AVRO'] satisfies SchemaType[]);
  }

  @Get('ids/:id')
  @Needs('read')
  @ConfluentRoute('Get a schema by its id', {
    query: ['subject', 'format', 'fetchMaxId'],
    answer: ref(ConfluentSchema),
    hasEtag: true,
  })
  async byId(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const found = await this.find(request);
    if (!request.flag('fetchMaxId')) return request.show(BY_ID, found);
    request.answer({ ...schemaJson(found, 'id'), maxId: await this.confluent.ids.lastId(found) });
  }

  @Get('ids/:id/schema')
  @Needs('read')
  @ConfluentRoute("Get a schema's bare text by its id", {
    query: ['subject', 'format'],
    answer: ANY_VALUE,
    hasEtag: true,
  })
  async text(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    request.show(BARE_TEXT, await this.find(request));
  }

  @Get('ids/:id/subjects')
  @Needs('read')
  @ConfluentRoute('List the subjects that have an id', {
    query: ['subject', 'deleted', 'offset', 'limit'],
    answer: listOf(STRING),
  })
  async subjects(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    request.answer((await this.versionsWithId(request)).map(({ subject }) => subject));
  }

  @Get('ids/:id/versions')
  @Needs('read')
  @ConfluentRoute('List the versions that have an id', {
    query: ['subject', 'deleted', 'offset', 'limit'],
    answer: listOf(ref(VersionKey)),
  })
  async versions(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    request.answer(
      (await this.versionsWithId(request)).map(({ subject, version }) => ({ subject, version })),
    );
  }

  @Get('guids/:guid')
  @Needs('read')
  @ConfluentRoute('Get a schema by its guid', {
    query: ['format'],
    answer: ref(ConfluentSchema),
    hasEtag: true,
  })
  async byGuid(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const { ids } = this.confluent;
    const found = await ids.byGuid(request.caller, request.parameter('guid'));
    request.recordUse(found, true);
    request.show(
      BY_GUID,
      await ids.formatted(request.caller, found, request.text('format'), request.client),
    );
  }

  @Get('guids/:guid/ids')
  @Needs('read')
  @ConfluentRoute("List a guid's id in each context", { answer: listOf(ref(ConfluentContextId)) })
  async idsOfGuid(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    request.answer(await this.confluent.ids.idsOf(request.caller, request.parameter('guid')));
  }

  private async find(request: ConfluentRequest): Promise<Registered> {
    const { ids } = this.confluent;
    const address = addressOf(request);
    const found = await ids.get(request.caller, address);
    request.recordUse(found, found.subject !== address.subject);
    return ids.formatted(request.caller, found, request.text('format'), request.client);
  }

  private async versionsWithId(request: ConfluentRequest): Promise<Listed[]> {
    const { ids } = this.confluent;
    const versions = await ids.versionsWithId(
      request.caller,
      addressOf(request),
      request.flag('deleted'),
    );
    return sliced(versions, request.slice());
  }
}

function addressOf(request: ConfluentRequest): IdAddress {
  const id = toInteger(request.parameter('id'));
  if (id === undefined) throw new ConfluentRefusal(404, 'HTTP 404 Not Found');
  return { id, subject: request.name('subject') };
}
