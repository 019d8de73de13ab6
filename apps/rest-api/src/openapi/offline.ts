import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { OpenAPIObject } from '@nestjs/swagger';
import { ApiModule } from '../api.module.js';
import type { ApiParts } from '../parts.js';
import { describeApi } from './document.js';

/** The document without a server. Nest's preview creates no provider, so no part is needed. */
export async function openApiDocument(): Promise<OpenAPIObject> {
  const module = ApiModule.of({ registry: {} } as ApiParts);
  const options = { preview: true, logger: false, abortOnError: false } as const;
  return describeApi(await NestFactory.create(module, new FastifyAdapter(), options));
}
