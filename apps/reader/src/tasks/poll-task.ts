import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import type { ReviewHost } from '#libs/review';
import { ReaderStateRepository, TaskQueue } from '#libs/storage';
import { HOST, SETTINGS } from '../tokens.js';
import type { TaskHandler } from './workers.js';

/** Time for a new proposal's event to arrive. */
const UNOPENED_SECONDS = 5;
const UNSEEN_ROUNDS = 20;

/** One round of polling, by one replica: queues the work that no event or webhook announced. */
@Injectable()
export class PollTask implements TaskHandler {
  constructor(
    private readonly tasks: TaskQueue,
    private readonly state: ReaderStateRepository,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  async run(): Promise<number> {
    const { pollSeconds } = this.settings;
    await this.tasks.sweep({
      unopenedSeconds: UNOPENED_SECONDS,
      unseenSeconds: pollSeconds * UNSEEN_ROUNDS,
    });
    if (this.host.site !== undefined) {
      const last = await this.state.value('poll-cursor');
      const { hints, cursor } = await this.host.site.changesSince(last);
      await this.tasks.requestForHints(hints, cursor === last ? 'repeated' : 'new');
      if (cursor !== last) await this.state.saveValue('poll-cursor', cursor);
    }
    return pollSeconds * 1000;
  }
}
