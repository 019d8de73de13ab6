import { Controller, Delete, Get, Put, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Confluent } from '#libs/registry';
import { Needs } from '../access/index.js';
import { ref } from '../openapi/shapes.js';
import {
  ConfluentConfig,
  ConfluentConfigRequest,
  ConfluentMode,
  ConfluentModeRequest,
  ConfluentStoredConfig,
} from './bodies.js';
import { ConfluentRequest } from './confluent-request.js';
import { CONFLUENT_TAG, ConfluentRoute } from './documented.js';
import { readConfigPatch, readMode } from './requests.js';

const CONFIG = ['config', 'config/:subject'];
const MODE = ['mode', 'mode/:subject'];

@ApiTags(CONFLUENT_TAG)
@Controller()
export class SettingsController {
  constructor(private readonly confluent: Confluent) {}

  @Get(CONFIG)
  @Needs('read')
  @ConfluentRoute('Get the config', { query: ['defaultToGlobal'], answer: ref(ConfluentConfig) })
  async config(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const { configs } = this.confluent;
    request.answer(
      await configs.get(request.caller, request.scope, request.flag('defaultToGlobal')),
    );
  }

  /** A writer may ask for the level that is in force. Any change takes an admin. */
  @Put(CONFIG)
  @Needs('propose')
  @ConfluentRoute('Change the config; null clears a member', {
    body: ConfluentConfigRequest,
    answer: ref(ConfluentStoredConfig),
  })
  async setConfig(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const patch = readConfigPatch(request.body());
    request.answer(await this.confluent.configs.update(request.caller, request.scope, patch));
  }

  @Delete(CONFIG)
  @Needs('administer')
  @ConfluentRoute('Clear the config, and give it as it was', { answer: ref(ConfluentConfig) })
  async clearConfig(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    request.answer(await this.confluent.configs.clear(request.caller, request.scope));
  }

  @Get(MODE)
  @Needs('read')
  @ConfluentRoute('Get the mode', { query: ['defaultToGlobal'], answer: ref(ConfluentMode) })
  async mode(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const { modes } = this.confluent;
    request.answer({
      mode: await modes.get(request.caller, request.scope, request.flag('defaultToGlobal')),
    });
  }

  @Put(MODE)
  @Needs('administer')
  @ConfluentRoute('Set the mode; null clears it', {
    query: ['force'],
    body: ConfluentModeRequest,
    answer: ref(ConfluentModeRequest),
  })
  async setMode(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const mode = readMode(request.body());
    await this.confluent.modes.set(request.caller, request.scope, mode, request.flag('force'));
    request.answer({ mode: mode ?? undefined });
  }

  @Delete(MODE)
  @Needs('administer')
  @ConfluentRoute('Clear the mode, and give it as it was', {
    query: ['recursive'],
    answer: ref(ConfluentMode),
  })
  async clearMode(@Res() reply: FastifyReply): Promise<void> {
    const request = new ConfluentRequest(reply);
    const { modes } = this.confluent;
    request.answer({
      mode: await modes.clear(request.caller, request.scope, request.flag('recursive')),
    });
  }
}
