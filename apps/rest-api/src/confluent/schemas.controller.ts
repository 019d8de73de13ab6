import { Controller, Get, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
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
import { ConfluentRequest, PAGE_LIMIT } from './confluent-request.js';
import { toInteger } from './lenient-json-reader.js';
import { BARE_TEXT, BY_GUID, BY_ID, schemaJson } from './views.js';

@ApiExcludeController()
@Controller('schemas')
export class SchemasController {
  constructor(private readonly confluent: Confluent) {}

  @Get()
  @Needs('read')
  async list(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const schemas = await this.confluent.listings.schemas(call.caller, {
      ...call.slice(PAGE_LIMIT),
      subjectPrefix: call.name('subjectPrefix'),
      which: call.flag('deleted') ? 'all' : 'live',
      latestOnly: call.flag('latestOnly'),
      aliases: call.flag('aliases'),
    });
    call.answer(schemas.map((found) => schemaJson(found)));
  }

  @Get('types')
  @Needs('read')
  types(@Res() reply: FastifyReply): void {
    new ConfluentRequest(reply).answer(['JSON', 'PROTOBUF', 'AVRO'] satisfies SchemaType[]);
  }

  @Get('ids/:id')
  @Needs('read')
  async byId(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const found = await this.find(call);
    if (!call.flag('fetchMaxId')) return call.show(BY_ID, found);
    call.answer({ ...schemaJson(found, 'id'), maxId: await this.confluent.ids.lastId(found) });
  }

  @Get('ids/:id/schema')
  @Needs('read')
  async text(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    call.show(BARE_TEXT, await this.find(call));
  }

  @Get('ids/:id/subjects')
  @Needs('read')
  async subjects(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    call.answer((await this.versionsWithId(call)).map(({ subject }) => subject));
  }

  @Get('ids/:id/versions')
  @Needs('read')
  async versions(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    call.answer(
      (await this.versionsWithId(call)).map(({ subject, version }) => ({ subject, version })),
    );
  }

  @Get('guids/:guid')
  @Needs('read')
  async byGuid(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const { ids, publishedSchemas } = this.confluent;
    const found = await ids.byGuid(call.caller, call.parameter('guid'));
    call.show(BY_GUID, await publishedSchemas.formatted(call.caller, found, call.text('format')));
  }

  @Get('guids/:guid/ids')
  @Needs('read')
  async idsOfGuid(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    call.answer(await this.confluent.ids.idsOf(call.caller, call.parameter('guid')));
  }

  private find(call: ConfluentRequest): Promise<Registered> {
    const { ids, publishedSchemas } = this.confluent;
    const [finding, format] = [ids.get(call.caller, addressOf(call)), call.text('format')];
    return format
      ? finding.then((found) => publishedSchemas.formatted(call.caller, found, format))
      : finding;
  }

  private async versionsWithId(call: ConfluentRequest): Promise<Listed[]> {
    const { ids } = this.confluent;
    const holders = await ids.versionsWithId(call.caller, addressOf(call), call.flag('deleted'));
    return sliced(holders, call.slice());
  }
}

function addressOf(call: ConfluentRequest): IdAddress {
  const id = toInteger(call.parameter('id'));
  if (id === undefined) throw new ConfluentRefusal(404, 'HTTP 404 Not Found');
  return { id, subject: call.name('subject') };
}
