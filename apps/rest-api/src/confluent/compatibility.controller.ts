import { Controller, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Confluent, isInvalidSchema } from '#libs/registry';
import { Needs } from '../access/index.js';
import { ref } from '../openapi/shapes.js';
import { ConfluentCompatibility, ConfluentSchemaRequest } from './bodies.js';
import { ConfluentRequest } from './confluent-request.js';
import { CONFLUENT_TAG, ConfluentRoute } from './documented.js';

@ApiTags(CONFLUENT_TAG)
@Controller('compatibility/subjects/:subject')
export class CompatibilityController {
  constructor(private readonly confluent: Confluent) {}

  @Post(['versions', 'versions/:version'])
  @Needs('read')
  @ConfluentRoute('Check a schema against one version, or against all that the level names', {
    query: ['verbose', 'normalize'],
    body: ConfluentSchemaRequest,
    answer: ref(ConfluentCompatibility),
  })
  async check(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const isVerbose = request.flag('verbose');
    const messages = await this.objections(request).catch((cause: unknown) => {
      if (isVerbose && isInvalidSchema(cause)) return [cause.message];
      throw cause;
    });
    request.answer({ is_compatible: messages.length === 0, ...(isVerbose && { messages }) });
  }

  private async objections(request: ConfluentRequest): Promise<string[]> {
    const version = request.parameter('version') === '' ? undefined : request.version;
    return this.confluent.checks.check(
      request.caller,
      request.subject,
      request.schemaRequest(),
      version,
    );
  }
}
