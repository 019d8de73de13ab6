import { afterEach, describe, expect, it } from '@jest/globals';
import { startGitHub, type GitHub } from '../../../../test/support/github/index.js';
import { draftOf, gitHubHostFor } from '../testing/fixtures.js';
import { Pacer } from './pacer.js';
import { Transport } from './transport.js';
import { withPublishingBudget, WriteBudget } from './write-budget.js';

describe('WriteBudget', () => {
  const LIMITS = { writesPerMinute: 80, writesPerHour: 500 };

  function logWithClock() {
    const log = {
      now: 0,
      times: [] as number[],
      update: async (change) => void (log.times = change(log.times, log.now)),
    };
    return log;
  }

  it('keeps two eager readers within both limits, and uses them', async () => {
    const log = logWithClock();
    const readers = [new WriteBudget(LIMITS, log), new WriteBudget(LIMITS, log)];
    const sent: number[] = [];
    while (log.now < 3 * 3_600_000) {
      const wait = await withPublishingBudget(() => readers[sent.length % 2].spend());
      if (wait === 0) sent.push(log.now);
      log.now += wait || 100;
    }
    const busiest = (span: number) =>
      Math.max(
        ...sent.map((start) => sent.filter((at) => at >= start && at <= start + span).length),
      );
    expect([busiest(60_000), busiest(3_600_000), sent.length]).toEqual([80, 500, 1500]);
  });

  it("keeps the hour's last writes for open pull requests, and the very last for publishing", async () => {
    const budget = new WriteBudget({ ...LIMITS, writesPerMinute: 0 }, logWithClock());
    const counts = [0, 0, 0];
    while ((await budget.waitToOpen()) === 0 && (await budget.spend()) === 0) counts[0] += 1;
    while ((await budget.spend()) === 0) counts[1] += 1;
    while ((await withPublishingBudget(() => budget.spend())) === 0) counts[2] += 1;
    expect(counts).toEqual([400, 50, 50]);
  });
});

describe('pacing against GitHub', () => {
  let github: GitHub;
  afterEach(() => github.stop());
  const draft = (name: string) => draftOf(name, { [name]: name });

  it('stops at its own limit before GitHub has to refuse, and goes on reading', async () => {
    github = await startGitHub({ writeLimits: [{ writes: 5, seconds: 3600 }] });
    const host = gitHubHostFor({ ...github.env, GITHUB_WRITES_PER_HOUR: '5' });
    const pull = await host.ensurePull(draft('a'));
    const waiting = draft('b');
    await expect(host.ensurePull(waiting)).rejects.toThrow('budget');
    const before = github.requests.length;
    const { facts, message } = await host.ensurePull(waiting).catch((error) => error);
    expect(github.requests).toHaveLength(before);
    expect([facts.retryAfterMs > 3_000_000, message]).toEqual([
      true,
      expect.stringContaining('budget'),
    ]);
    github.merge(pull.number);
    expect(await host.findPull(pull)).toMatchObject({ state: 'merged' });
    expect(github.writes().map(({ status }) => status)).toEqual(Array(4).fill(201));
  });

  it("reads, and renews an App's token, while GitHub refuses writes", async () => {
    github = await startGitHub({ app: true });
    const host = gitHubHostFor(github.env);
    const pull = await host.ensurePull(draft('a'));
    github.pauseWrites(600);
    for (const name of ['b', 'c'])
      await expect(host.ensurePull(draft(name))).rejects.toThrow('rate limit');
    github.merge(pull.number);
    github.revokeTokens();
    await expect(host.findPull(pull)).rejects.toThrow('401');
    expect(await host.findPull(pull)).toMatchObject({ state: 'merged' });
    expect(github.requests.filter(({ tooSoon }) => tooSoon)).toHaveLength(1);
  });

  it('gives up on a server that never answers', async () => {
    github = await startGitHub();
    const silence = github.inject({ kind: 'hang', times: Infinity });
    const { signal } = new AbortController();
    const budget = new WriteBudget({ writesPerMinute: 0, writesPerHour: 0 });
    const transport = new Transport(new Pacer(0, budget, signal), signal, 300);
    await expect(
      transport.fetch(`${github.url}/rate_limit`, { method: 'GET', headers: {} }),
    ).rejects.toMatchObject({
      message: expect.stringContaining('no answer in time'),
      facts: { outage: true },
    });
    expect(silence.hits).toBeLessThanOrEqual(2);
    silence.lift();
  });
});
