import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { corsOptions, httpsOptions, installAccess } from './access/index.js';
import { ApiModule } from './api.module.js';
import { shortenHotRoutes } from './hot-routes.js';
import { ErrorFilter } from './http/error.filter.js';
import { InputPipe } from './http/input.pipe.js';
import { logRequests } from './http/request-log.js';
import { createAdapter } from './http/server.js';
import { serveOpenApi } from './openapi/document.js';
import type { ApiParts } from './parts.js';

export interface Api {
  /** Gives the address. */
  listen(): Promise<string>;
  /** Lets the requests under way finish. */
  close(): Promise<void>;
}

export async function createApi(parts: ApiParts): Promise<Api> {
  const { basePath, corsOrigins } = parts.settings.web;
  const https = httpsOptions(parts);
  const errors = new ErrorFilter(parts.logger);
  const adapter = createAdapter(errors, https, basePath);
  const server = adapter.getInstance();
  logRequests(server, parts.logger);
  await installAccess(server, parts);
  const app = await NestFactory.create<NestFastifyApplication>(ApiModule.of(parts), adapter, {
    bodyParser: false,
    logger: false,
    abortOnError: false,
  });
  app.useGlobalFilters(errors).useGlobalPipes(new InputPipe());
  if (corsOrigins.length > 0) app.enableCors(corsOptions(corsOrigins));
  shortenHotRoutes(server, app);
  serveOpenApi(app, basePath);
  await app.init();
  for (const plugin of parts.plugins) await server.register(plugin);
  return {
    async listen() {
      const { host, port } = parts.settings.api;
      await app.listen({ host, port });
      const bound = (server.server.address() as AddressInfo).port;
      return `${https ? 'https' : 'http'}://${host.includes(':') ? `[${host}]` : host}:${bound}${basePath}`;
    },
    close: () => app.close(),
  };
}
