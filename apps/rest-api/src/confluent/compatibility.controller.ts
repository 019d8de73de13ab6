import { Controller, Post, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Confluent, isInvalidSchema } from '#libs/registry';
import { Needs } from '../access/index.js';
import { ConfluentRequest } from './confluent-request.js';

@ApiExcludeController()
@Controller('compatibility/subjects/:subject')
export class CompatibilityController {
  constructor(private readonly confluent: Confluent) {}

  @Post(['versions', 'versions/:version'])
  @Needs('read')
  async check(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const isVerbose = call.flag('verbose');
    const messages = await this.objections(call).catch((cause: unknown) => {
      if (isVerbose && isInvalidSchema(cause)) return [cause.message];
      throw cause;
    });
    call.answer({ is_compatible: messages.length === 0, ...(isVerbose && { messages }) });
  }

  private async objections(call: ConfluentRequest): Promise<string[]> {
    const version = call.parameter('version') === '' ? undefined : call.version;
    return this.confluent.checks.check(call.caller, call.subject, call.schemaRequest(), version);
  }
}
