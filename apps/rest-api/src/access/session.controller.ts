import { Controller, Get, Header, Inject } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiTags } from '@nestjs/swagger';
import type { Caller } from '#libs/registry';
import { Documented } from '../openapi/documented.js';
import { ref } from '../openapi/shapes.js';
import { API_PARTS, type ApiParts } from '../parts.js';
import { Session } from './responses.js';
import { CurrentCaller } from './routes.js';

@ApiTags('Access')
@Controller('session')
export class SessionController {
  constructor(@Inject(API_PARTS) private readonly parts: ApiParts) {}

  @Get()
  @RouteConfig({ permission: 'nothing', identifies: true })
  @Header('cache-control', 'no-store')
  @Documented('Say who the caller is and what they may do', { 200: ref(Session) })
  get(@CurrentCaller() { id, name, grants }: Caller): Session {
    const { access, review } = this.parts.settings;
    const { authentication } = access;
    const signedIn = id !== null;
    return { name, authentication, signedIn, grants: [...grants], review: review.host };
  }
}
