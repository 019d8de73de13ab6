import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import type { ReviewHost } from '#libs/review';
import { ReaderStateRepository } from '#libs/storage';
import { objectionToMove } from './review-host.js';
import { HOST, LOGGER, SETTINGS } from './tokens.js';

/** Records the review host in the database, or stops the start if it is reviewed elsewhere. */
@Injectable()
export class HostBinding implements OnModuleInit {
  constructor(
    private readonly state: ReaderStateRepository,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  async onModuleInit(): Promise<void> {
    const { identity } = this.host;
    const recorded = await this.state.host();
    if (recorded === identity) return;
    const objection = objectionToMove(recorded, this.host, this.settings);
    if (objection !== undefined) throw objection;
    await this.state.moveHost(recorded, identity);
    if (recorded !== null) {
      this.logger.warn({ from: recorded, to: identity }, 'Review has moved to another host');
    }
    // Another replica may have been first, with other settings.
    await this.onModuleInit();
  }
}
