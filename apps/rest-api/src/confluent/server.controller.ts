import { Controller, Delete, Get, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Confluent } from '#libs/registry';
import { Needs } from '../access/index.js';
import { ANY_VALUE, listOf, ref, STRING } from '../openapi/shapes.js';
import { PRODUCT_VERSION } from '../version.js';
import { ConfluentClusterId, ConfluentServerVersion } from './bodies.js';
import { ConfluentRequest } from './confluent-request.js';
import { CONFLUENT_TAG, ConfluentRoute } from './documented.js';
import { prefersHtml } from './media.js';
import { contextNamed } from './routing.js';

/** The release of Confluent's registry whose API this is. Tools choose their requests by it. */
const API_RELEASE = '8.1.0';

/** What concerns the server as a whole. */
@ApiTags(CONFLUENT_TAG)
@Controller()
export class ServerController {
  constructor(private readonly confluent: Confluent) {}

  @Get()
  @Needs('nothing')
  @ConfluentRoute('Answer `{}`, or send a browser to the console', { answer: { type: 'object' } })
  root(@Res() reply: FastifyReply): void {
    reply.header('vary', 'accept');
    if (prefersHtml(reply.request.headers.accept)) void reply.redirect('/ui', 302);
    else new ConfluentRequest(reply).answer({});
  }

  @Post()
  @Needs('read')
  @ConfluentRoute('Answer `{}`', { answer: { type: 'object' } })
  ping(@Res() reply: FastifyReply): void {
    new ConfluentRequest(reply).answer({});
  }

  @Get('contexts')
  @Needs('read')
  @ConfluentRoute('List contexts', {
    query: ['contextPrefix', 'offset', 'limit'],
    answer: listOf(STRING),
  })
  async contexts(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const prefix = request.text('contextPrefix') ?? '';
    request.answer(await this.confluent.listings.contexts(request.caller, prefix, request.slice()));
  }

  @Delete('contexts/:context')
  @Needs('administer')
  @ConfluentRoute('Delete an empty context', {})
  async deleteContext(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    await this.confluent.modes.deleteContext(
      request.caller,
      contextNamed(request.parameter('context')),
    );
    void reply.status(204).send();
  }

  @Get('v1/metadata/id')
  @Needs('read')
  @ConfluentRoute("Get the registry's id", { answer: ref(ConfluentClusterId) })
  async clusterId(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const id = await this.confluent.listings.registryId();
    const clusters = { 'kafka-cluster': id, 'schema-registry-cluster': 'schema-registry' };
    request.answer({ scope: { path: [], clusters } });
  }

  @Get('v1/metadata/version')
  @Needs('read')
  @ConfluentRoute('Get the version of the API', { answer: ref(ConfluentServerVersion) })
  version(@Res() reply: FastifyReply): void {
    const commitId = `contracts-registry-${PRODUCT_VERSION}`;
    new ConfluentRequest(reply).answer({ version: API_RELEASE, commitId });
  }

  /** Clients ask which subject a topic uses. With no answer they take `{topic}-value`. */
  @Get('associations/resources/:namespace/:name')
  @Needs('read')
  @ConfluentRoute("List a topic's associations, of which there are none", {
    answer: listOf(ANY_VALUE),
  })
  associations(@Res() reply: FastifyReply): void {
    new ConfluentRequest(reply).answer([]);
  }
}
