import type { INestApplicationContext } from '@nestjs/common';
import type { FastifyInstance, RouteHandlerMethod } from 'fastify';
import { callerOf } from './access/index.js';
import { SchemasController } from './confluent/schemas.controller.js';
import { SubjectsController } from './confluent/subjects.controller.js';
import { lookupOf } from './contracts/address.js';
import { ReadingController } from './contracts/reading.controller.js';

/**
 * Has Fastify call the controllers itself for the reads that every client makes at its start:
 * Nest's way to a handler costs more than these handlers do. They stay Nest's routes in all else,
 * with their permission, their errors and their documentation. Called before `app.init()`.
 */
export function shortenHotRoutes(server: FastifyInstance, app: INestApplicationContext): void {
  const [contracts, schemas, subjects] = [
    app.get(ReadingController),
    app.get(SchemasController),
    app.get(SubjectsController),
  ];
  const handlers: Record<string, RouteHandlerMethod | undefined> = {
    'GET /contracts/:subject/latest': (request, reply) =>
      contracts.latest(callerOf(request), lookupOf(request), reply),
    'GET /schemas/ids/:id': (_request, reply) => schemas.byId(reply),
    'GET /subjects/:subject/versions/:version': (_request, reply) => subjects.version(reply),
    'POST /subjects/:subject': (_request, reply) => subjects.lookUp(reply),
  };
  server.addHook('onRoute', (route) => {
    route.handler = handlers[`${String(route.method)} ${route.url}`] ?? route.handler;
  });
}
