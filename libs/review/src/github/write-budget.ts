import { AsyncScope } from '#libs/async';
import type { GitHubSettings } from '#libs/config';

/** The times of recent writes, oldest first. Readers share one, since GitHub counts them together. */
export interface WriteLog {
  /** Replaces the times with what `change` gives, with no other change in between. */
  update(change: (times: number[], now: number) => number[]): Promise<void>;
}

export type WriteLimits = Pick<GitHubSettings, 'writesPerMinute' | 'writesPerHour'>;

/**
 * How much of the hour's budget each kind of work may use. A backlog of new pull requests must
 * leave room to check and merge the open ones, and those must leave room to publish.
 */
const HOURLY_SHARES = { opening: 0.8, ordinary: 0.9, publishing: 1 };
// A second longer than GitHub's, since a write is counted here before it arrives there.
const MINUTE_MS = 61_000;
const HOUR_MS = 3_601_000;

const publishing = new AsyncScope<true>();

/** Lets `work` use the part of the budget that is kept for publications. */
export function withPublishingBudget<T>(work: () => Promise<T>): Promise<T> {
  return publishing.run(true, work);
}

/** Keeps writes within GitHub's limits for any minute and any hour. */
export class WriteBudget {
  constructor(
    private readonly limits: WriteLimits,
    private readonly log: WriteLog = logInMemory(),
  ) {}

  /** Counts one write and gives 0, or gives the milliseconds until there is room for it. */
  spend(): Promise<number> {
    return this.waitFor(publishing.current ? 'publishing' : 'ordinary');
  }

  /** The milliseconds until another pull request may be begun. It counts nothing. */
  waitToOpen(): Promise<number> {
    return this.waitFor('opening');
  }

  private async waitFor(work: keyof typeof HOURLY_SHARES): Promise<number> {
    const { writesPerMinute, writesPerHour } = this.limits;
    if (writesPerMinute === 0 && writesPerHour === 0) return 0;
    let wait = 0;
    await this.log.update((times, now) => {
      const untilBelow = (limit: number, span: number): number =>
        limit === 0 ? 0 : (times.at(-limit) ?? -Infinity) + span - now;
      const hourly = Math.ceil(writesPerHour * HOURLY_SHARES[work]);
      wait = Math.max(0, untilBelow(writesPerMinute, MINUTE_MS), untilBelow(hourly, HOUR_MS));
      if (wait > 0 || work === 'opening') return times;
      return [...times, now].slice(-Math.max(writesPerMinute, writesPerHour));
    });
    return wait;
  }
}

function logInMemory(): WriteLog {
  let times: number[] = [];
  return {
    update(change) {
      times = change(times, Date.now());
      return Promise.resolve();
    },
  };
}
