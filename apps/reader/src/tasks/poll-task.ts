import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import type { ReviewHost } from '#libs/review';
import { ReaderStateRepository, TaskQueue } from '#libs/storage';
import { MergeOrder } from '../review/merge-order.js';
import { HOST, SETTINGS } from '../tokens.js';
import type { TaskHandler } from './workers.js';

/** Time for a new proposal's event to arrive. */
const UNOPENED_SECONDS = 5;
const UNSEEN_ROUNDS = 20;

/** One round of polling, by one replica: queues the work that no event or webhook announced. */
@Injectable()
export class PollTask implements TaskHandler {
  private hasListedOpenPulls = false;

  constructor(
    private readonly order: MergeOrder,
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
      await this.order.since();
      // Those that have not changed since an earlier release polled have no status yet.
      if (!this.hasListedOpenPulls) {
        await this.tasks.requestForHints(await this.host.site.openPulls(), 'repeated');
        this.hasListedOpenPulls = true;
      }
      const last = await this.state.value('poll-cursor');
      const { hints, cursor } = await this.host.site.changesSince(last);
      await this.tasks.requestForHints(hints, cursor === last ? 'repeated' : 'new');
      if (cursor !== last) await this.state.saveValue('poll-cursor', cursor);
    }
    return pollSeconds * 1000;
  }
}
