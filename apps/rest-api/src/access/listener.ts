import type { FastifyInstance } from 'fastify';
import { ErrorFilter } from '../http/error.filter.js';
import { installAccess, type AccessParts } from './install.js';

/** Puts the API's check in front of another port's routes, before any is added. */
export function guardListener(server: FastifyInstance, parts: AccessParts): Promise<void> {
  const errors = new ErrorFilter(parts.logger);
  server.setErrorHandler((error, request, reply) => errors.answer(error, request, reply));
  return installAccess(server, parts);
}
