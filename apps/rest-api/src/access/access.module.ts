import { Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Keys } from '#libs/auth';
import { AuditController } from './audit.controller.js';
import { KeysController } from './keys.controller.js';
import { SessionController } from './session.controller.js';

@Module({
  controllers: [SessionController, KeysController, AuditController],
  providers: [
    {
      // `installAccess` made them, since its hook must be in place before Nest starts.
      provide: Keys,
      inject: [HttpAdapterHost],
      useFactory: (host: HttpAdapterHost) => host.httpAdapter.getInstance<FastifyInstance>().keys,
    },
  ],
})
export class AccessModule {}
