import type { ServerOptions } from 'node:https';
import { createParamDecorator, Module, type ExecutionContext } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { UNRESTRICTED, type Caller, type Permission } from '#libs/registry';
import type { ApiParts } from '../parts.js';

/** What a caller needs on at least one subject to reach a route. Use cases check the subject. */
export function Needs(permission: Permission | 'nothing'): MethodDecorator {
  return RouteConfig({ permission });
}

export function callerOf(request: FastifyRequest): Caller {
  return request.method === 'GET' ? UNRESTRICTED : { ...UNRESTRICTED, requestId: request.id };
}

export const CurrentCaller = createParamDecorator((_: unknown, context: ExecutionContext) =>
  callerOf(context.switchToHttp().getRequest<FastifyRequest>()),
);

/** Called before any route is added. */
export const installAccess: (server: FastifyInstance, parts: ApiParts) => Promise<void> = () =>
  Promise.resolve();

export const httpsOptions: (parts: ApiParts) => ServerOptions | undefined = () => undefined;

@Module({})
export class AccessModule {}
