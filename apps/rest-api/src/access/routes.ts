import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import type { FastifyRequest } from 'fastify';
import { NOBODY } from '#libs/auth';
import type { Caller, Permission } from '#libs/registry';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** A route without one is refused. */
    permission?: Permission | 'nothing';
    /** A route that needs nothing has its credentials checked only if it asks. */
    identifies?: boolean;
  }

  interface FastifyRequest {
    caller: Caller | null;
  }
}

/** What a caller needs on at least one subject to reach a route. Use cases check the subject. */
export function Needs(permission: Permission | 'nothing'): MethodDecorator {
  return RouteConfig({ permission });
}

export function callerOf(request: FastifyRequest): Caller {
  return request.caller ?? NOBODY;
}

export const CurrentCaller = createParamDecorator((_: unknown, context: ExecutionContext) =>
  callerOf(context.switchToHttp().getRequest<FastifyRequest>()),
);

export function isReading({ method }: FastifyRequest): boolean {
  return method === 'GET' || method === 'HEAD';
}
