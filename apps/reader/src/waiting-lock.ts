import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import { Refusal } from '#libs/registry';
import { guardWrites, type ReviewHost } from '#libs/review';
import { Database, ReaderStateRepository } from '#libs/storage';
import { HOST, STOPPING } from './tokens.js';

const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 200;
const WAIT_MS = 20_000;

/** A lock among all readers that waits a while for its holder, and guards the writes to the host. */
@Injectable()
export class WaitingLock {
  constructor(
    private readonly database: Database,
    private readonly state: ReaderStateRepository,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(STOPPING) private readonly stopping: AbortSignal,
  ) {}

  async run<T>(key: string, work: () => Promise<T>): Promise<T> {
    const deadline = Date.now() + WAIT_MS;
    for (let pause = FIRST_PAUSE_MS; Date.now() < deadline; pause *= 1.2) {
      const done = await this.database.withLock(key, async (lost) => {
        await this.refuseIfMoved();
        return { result: await guardWrites(lost, work) };
      });
      if (done !== undefined) return done.result;
      await sleep(Math.min(pause, LONGEST_PAUSE_MS), undefined, { signal: this.stopping });
    }
    const message = 'Another reader is still at work on this pull request. Try again.';
    throw new Refusal('busy', message, { retryAfterSeconds: 5 });
  }

  private async refuseIfMoved(): Promise<void> {
    if ((await this.state.host()) === this.host.identity) return;
    throw new Refusal('review-elsewhere', 'Review has moved to another host. Restart this server.');
  }
}
