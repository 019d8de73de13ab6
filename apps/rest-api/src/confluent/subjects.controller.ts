import { Controller, Delete, Get, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Confluent, EVERY_CONTEXT, type Registered } from '#libs/registry';
import { Needs } from '../access/index.js';
import { ANY_VALUE, INTEGER, listOf, ref, STRING } from '../openapi/shapes.js';
import { ConfluentSchema, ConfluentSchemaRequest, ConfluentTagRequest } from './bodies.js';
import { ConfluentRequest, PAGE_LIMIT } from './confluent-request.js';
import { CONFLUENT_TAG, ConfluentRoute } from './documented.js';
import { readTagRequest } from './requests.js';
import { BARE_TEXT, REGISTRATION, schemaJson, WHOLE } from './views.js';

@ApiTags(CONFLUENT_TAG)
@Controller('subjects')
export class SubjectsController {
  constructor(private readonly confluent: Confluent) {}

  @Get()
  @Needs('read')
  @ConfluentRoute('List subjects', {
    query: ['subjectPrefix', 'deleted', 'deletedOnly', 'offset', 'limit'],
    answer: listOf(STRING),
  })
  async list(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const subjectPrefix = request.name('subjectPrefix', EVERY_CONTEXT);
    const listing = { ...request.slice(), subjectPrefix, which: request.which };
    request.answer(await this.confluent.listings.subjects(request.caller, listing));
  }

  @Post(':subject')
  @Needs('read')
  @ConfluentRoute('Find the version that has a schema', {
    query: ['normalize', 'deleted', 'format'],
    body: ConfluentSchemaRequest,
    answer: ref(ConfluentSchema),
  })
  async lookUp(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const sent = request.schemaRequest();
    const { lookups } = this.confluent;
    const found = await lookups.lookUp(
      request.caller,
      request.subject,
      sent,
      request.flag('deleted'),
    );
    request.show(WHOLE, await this.present(request, found));
  }

  @Delete(':subject')
  @Needs('propose')
  @ConfluentRoute('Delete a subject, or under review propose that', {
    query: ['permanent'],
    answer: listOf(INTEGER),
  })
  async deleteSubject(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    request.answer(await this.remove(request));
  }

  @Get(':subject/metadata')
  @Needs('read')
  @ConfluentRoute('Find the newest version with some metadata properties', {
    query: ['key', 'value', 'deleted', 'format'],
    answer: ref(ConfluentSchema),
    hasEtag: true,
  })
  async withMetadata(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const values = request.texts('value');
    const keys = request.texts('key').slice(0, values.length);
    const found = await this.confluent.versions.withMetadata(
      request.caller,
      request.subject,
      keys.map((key, index) => [key, values[index] ?? '']),
      request.flag('deleted'),
    );
    request.show(WHOLE, await this.present(request, found));
  }

  @Get(':subject/versions')
  @Needs('read')
  @ConfluentRoute("List a subject's versions", {
    query: ['deleted', 'deletedOnly', 'deletedAsNegative', 'offset', 'limit'],
    answer: listOf(INTEGER),
  })
  async versions(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const isSigned = request.flag('deletedAsNegative');
    const which = isSigned && request.which === 'live' ? 'all' : request.which;
    const all = await this.confluent.versions.list(
      request.caller,
      request.subject,
      which,
      request.slice(),
    );
    request.answer(all.map(({ version, deleted }) => (isSigned && deleted ? -version : version)));
  }

  /** A reader gets the id of what is published. Anything new takes a writer. */
  @Post(':subject/versions')
  @Needs('read')
  @ConfluentRoute('Register a schema, or under review propose it', {
    query: ['normalize', 'format'],
    body: ConfluentSchemaRequest,
    answer: ref(ConfluentSchema),
  })
  async register(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const sent = request.schemaRequest();
    const found = await this.confluent.registrations.register(
      request.caller,
      request.subject,
      sent,
    );
    request.show(REGISTRATION, await this.present(request, found));
  }

  @Get(':subject/versions/:version')
  @Needs('read')
  @ConfluentRoute('Get a version, by its number or as `latest`', {
    query: ['deleted', 'format', 'findTags'],
    answer: ref(ConfluentSchema),
    hasEtag: true,
  })
  async version(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const { versions } = this.confluent;
    const found = await versions.get(request.caller, request.address);
    const formatted = await this.present(request, found);
    const wanted = request.texts('findTags');
    if (wanted.length === 0) return request.show(WHOLE, formatted);
    const tags = versions.tagsOf(found, wanted);
    request.answer({ ...schemaJson(formatted), schemaTags: tags.length > 0 ? tags : undefined });
  }

  @Get(':subject/versions/:version/schema')
  @Needs('read')
  @ConfluentRoute("Get a version's bare text", {
    query: ['deleted', 'format'],
    answer: ANY_VALUE,
    hasEtag: true,
  })
  async text(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const found = await this.confluent.versions.get(request.caller, request.address);
    request.show(BARE_TEXT, await this.present(request, found));
  }

  @Get(':subject/versions/:version/referencedby')
  @Needs('read')
  @ConfluentRoute('List the ids of the schemas that import a version', {
    query: ['deleted', 'offset', 'limit'],
    answer: listOf(INTEGER),
  })
  async referencedBy(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const { versions } = this.confluent;
    request.answer(
      await versions.referencedBy(request.caller, request.address, request.slice(PAGE_LIMIT)),
    );
  }

  @Delete(':subject/versions/:version')
  @Needs('propose')
  @ConfluentRoute('Delete a version, or under review propose that', {
    query: ['permanent'],
    answer: INTEGER,
  })
  async deleteVersion(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const [version] = await this.remove(request, request.version);
    request.answer(version);
  }

  @Post(':subject/versions/:version/tags')
  @Needs('propose')
  @ConfluentRoute('Register a version again with other tags, metadata or rules', {
    body: ConfluentTagRequest,
    answer: ref(ConfluentSchema),
  })
  async tag(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const sent = readTagRequest(request.body());
    const found = await this.confluent.registrations.tag(request.caller, request.address, sent);
    request.show(REGISTRATION, found);
  }

  private present(request: ConfluentRequest, found: Registered): Promise<Registered> {
    request.noteRetirement(found);
    request.recordUse(found);
    return this.confluent.ids.formatted(
      request.caller,
      found,
      request.text('format'),
      request.client,
    );
  }

  private remove(request: ConfluentRequest, version?: number): Promise<number[]> {
    const way = request.flag('permanent') ? 'permanently' : 'softly';
    return this.confluent.removals[way](request.caller, request.subject, version);
  }
}
