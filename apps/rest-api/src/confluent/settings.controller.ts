import { Controller, Delete, Get, Put, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Confluent } from '#libs/registry';
import { Needs } from '../access/index.js';
import { ConfluentRequest } from './confluent-request.js';
import { readConfigPatch, readMode } from './requests.js';

const CONFIG = ['config', 'config/:subject'];
const MODE = ['mode', 'mode/:subject'];

@ApiExcludeController()
@Controller()
export class SettingsController {
  constructor(private readonly confluent: Confluent) {}

  @Get(CONFIG)
  @Needs('read')
  async config(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const { configs } = this.confluent;
    call.answer(await configs.get(call.caller, call.scope, call.flag('defaultToGlobal')));
  }

  /** A writer may ask for the level that is in force. Any change takes an admin. */
  @Put(CONFIG)
  @Needs('propose')
  async setConfig(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const patch = readConfigPatch(call.body());
    await this.confluent.configs.update(call.caller, call.scope, patch);
    call.answer(Object.fromEntries(Object.entries(patch).filter(([, value]) => value !== null)));
  }

  @Delete(CONFIG)
  @Needs('administer')
  async clearConfig(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    call.answer(await this.confluent.configs.clear(call.caller, call.scope));
  }

  @Get(MODE)
  @Needs('read')
  async mode(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const { modes } = this.confluent;
    call.answer({ mode: await modes.get(call.caller, call.scope, call.flag('defaultToGlobal')) });
  }

  @Put(MODE)
  @Needs('administer')
  async setMode(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const mode = readMode(call.body());
    await this.confluent.modes.set(call.caller, call.scope, mode, call.flag('force'));
    call.answer({ mode: mode ?? undefined });
  }

  @Delete(MODE)
  @Needs('administer')
  async clearMode(@Res() reply: FastifyReply): Promise<void> {
    const call = new ConfluentRequest(reply);
    const { modes } = this.confluent;
    call.answer({ mode: await modes.clear(call.caller, call.scope, call.flag('recursive')) });
  }
}
