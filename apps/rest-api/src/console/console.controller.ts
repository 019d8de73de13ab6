import { Controller, Get, Headers, Inject, Param, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Needs } from '../access/index.js';
import { send } from '../http/representation.js';
import { API_PARTS, type ApiParts } from '../parts.js';
import { readAsset, readPage } from './files.js';

/** The console's files. They hold no data, which the browser asks the API for. */
@ApiExcludeController()
@Controller('ui')
export class ConsoleController {
  constructor(@Inject(API_PARTS) private readonly parts: ApiParts) {}

  @Get('assets/:name')
  @Needs('nothing')
  async asset(
    @Param('name') name: string,
    @Headers('accept-encoding') encodings: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    send(reply, await readAsset(name, /\bgzip\b(?!;\s*q=0(?![.\d]))/.test(encodings ?? '')));
  }

  /** Every view has its own address, and the same page. */
  @Get(['', '*'])
  @Needs('nothing')
  async page(@Res() reply: FastifyReply): Promise<void> {
    send(reply, await readPage(this.parts.settings.web.basePath));
  }
}
