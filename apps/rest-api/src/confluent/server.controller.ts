import { Controller, Delete, Get, Post, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Confluent } from '#libs/registry';
import { Needs } from '../access/index.js';
import { PRODUCT_VERSION } from '../openapi/document.js';
import { ConfluentRequest } from './confluent-request.js';
import { prefersHtml } from './media.js';
import { contextNamed } from './routing.js';

/** The release of Confluent's registry whose API this is. Tools choose their requests by it. */
const API_RELEASE = '8.1.0';

/** What concerns the server as a whole. */
@ApiExcludeController()
@Controller()
export class ServerController {
  constructor(private readonly confluent: Confluent) {}

  @Get()
  @Needs('nothing')
  root(@Res() reply: FastifyReply): void {
    reply.header('vary', 'accept');
    if (prefersHtml(reply.request.headers.accept)) void reply.redirect('/ui', 302);
    else new ConfluentRequest(reply).answer({});
  }

  @Post()
  @Needs('read')
  ping(@Res() reply: FastifyReply): void {
    new ConfluentRequest(reply).answer({});
  }

  @Get('contexts')
  @Needs('read')
  async contexts(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const prefix = call.text('contextPrefix') ?? '';
    call.answer(await this.confluent.listings.contexts(call.caller, prefix, call.slice()));
  }

  @Delete('contexts/:context')
  @Needs('administer')
  async deleteContext(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    await this.confluent.modes.deleteContext(call.caller, contextNamed(call.parameter('context')));
    void reply.status(204).send();
  }

  @Get('v1/metadata/id')
  @Needs('read')
  async clusterId(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const id = await this.confluent.listings.registryId();
    const clusters = { 'kafka-cluster': id, 'schema-registry-cluster': 'schema-registry' };
    call.answer({ scope: { path: [], clusters } });
  }

  @Get('v1/metadata/version')
  @Needs('read')
  version(@Res() reply: FastifyReply): void {
    const commitId = `contracts-registry-${PRODUCT_VERSION}`;
    new ConfluentRequest(reply).answer({ version: API_RELEASE, commitId });
  }

  /** Clients ask which subject a topic uses. With no answer they take `{topic}-value`. */
  @Get('associations/resources/:namespace/:name')
  @Needs('read')
  associations(@Res() reply: FastifyReply): void {
    new ConfluentRequest(reply).answer([]);
  }
}
