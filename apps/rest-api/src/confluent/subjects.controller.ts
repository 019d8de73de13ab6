import { Controller, Delete, Get, Post, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Confluent, EVERY_CONTEXT, type Registered } from '#libs/registry';
import { Needs } from '../access/index.js';
import { ConfluentRequest, PAGE_LIMIT } from './confluent-request.js';
import { readTagRequest } from './requests.js';
import { BARE_TEXT, REGISTRATION, schemaJson, WHOLE } from './views.js';

@ApiExcludeController()
@Controller('subjects')
export class SubjectsController {
  constructor(private readonly confluent: Confluent) {}

  @Get()
  @Needs('read')
  async list(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const subjectPrefix = call.name('subjectPrefix', EVERY_CONTEXT);
    const listing = { ...call.slice(), subjectPrefix, which: call.which };
    call.answer(await this.confluent.listings.subjects(call.caller, listing));
  }

  @Post(':subject')
  @Needs('read')
  async lookUp(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const request = call.schemaRequest();
    const { lookups } = this.confluent;
    const found = await lookups.lookUp(call.caller, call.subject, request, call.flag('deleted'));
    call.show(WHOLE, await this.formatted(call, found));
  }

  @Delete(':subject')
  @Needs('propose')
  async deleteSubject(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    call.answer(await this.remove(call));
  }

  @Get(':subject/metadata')
  @Needs('read')
  async withMetadata(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const values = call.texts('value');
    const keys = call.texts('key').slice(0, values.length);
    const found = await this.confluent.versions.withMetadata(
      call.caller,
      call.subject,
      keys.map((key, index) => [key, values[index] ?? '']),
      call.flag('deleted'),
    );
    call.show(WHOLE, await this.formatted(call, found));
  }

  @Get(':subject/versions')
  @Needs('read')
  async versions(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const isSigned = call.flag('deletedAsNegative');
    const which = isSigned && call.which === 'live' ? 'all' : call.which;
    const all = await this.confluent.versions.list(call.caller, call.subject, which, call.slice());
    call.answer(all.map(({ version, deleted }) => (isSigned && deleted ? -version : version)));
  }

  /** A reader gets the id of what is published. Anything new takes a writer. */
  @Post(':subject/versions')
  @Needs('read')
  async register(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const request = call.schemaRequest();
    const found = await this.confluent.registrations.register(call.caller, call.subject, request);
    call.show(REGISTRATION, await this.formatted(call, found));
  }

  @Get(':subject/versions/:version')
  @Needs('read')
  async version(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const { versions } = this.confluent;
    const found = await versions.get(call.caller, call.address);
    const formatted = await this.formatted(call, found);
    const wanted = call.texts('findTags');
    if (wanted.length === 0) return call.show(WHOLE, formatted);
    const tags = versions.tagsOf(found, wanted);
    call.answer({ ...schemaJson(formatted), schemaTags: tags.length > 0 ? tags : undefined });
  }

  @Get(':subject/versions/:version/schema')
  @Needs('read')
  async text(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const found = await this.confluent.versions.get(call.caller, call.address);
    call.show(BARE_TEXT, await this.formatted(call, found));
  }

  @Get(':subject/versions/:version/referencedby')
  @Needs('read')
  async referencedBy(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const { versions } = this.confluent;
    call.answer(await versions.referencedBy(call.caller, call.address, call.slice(PAGE_LIMIT)));
  }

  @Delete(':subject/versions/:version')
  @Needs('propose')
  async deleteVersion(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const [version] = await this.remove(call, call.version);
    call.answer(version);
  }

  @Post(':subject/versions/:version/tags')
  @Needs('propose')
  async tag(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const request = readTagRequest(call.body());
    const found = await this.confluent.registrations.tag(call.caller, call.address, request);
    call.show(REGISTRATION, found);
  }

  private formatted(call: ConfluentRequest, found: Registered): Promise<Registered> {
    return this.confluent.publishedSchemas.formatted(call.caller, found, call.text('format'));
  }

  private remove(call: ConfluentRequest, version?: number): Promise<number[]> {
    const way = call.flag('permanent') ? 'permanently' : 'softly';
    return this.confluent.removals[way](call.caller, call.subject, version);
  }
}
