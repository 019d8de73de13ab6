import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { silentLogger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import { HostError } from '#libs/review';
import { Database, TaskQueue } from '#libs/storage';
import { createTestDatabase, type TestDatabase } from '../../../../test/support/postgres.js';
import { waitFor } from '../../../../test/support/wait.js';
import { retryDelay, Workers, type TaskHandler } from './workers.js';

describe('retryDelay', () => {
  it.each([
    [new HostError('refused', { status: 422 }), 1, 250],
    [new HostError('refused', { status: 422 }), 4, 2000],
    [new TypeError('a fault of ours'), 5000, 300_000],
    [new HostError('down', { outage: true }), 20, 15_000],
    [new Refusal('restore-needed', 'fenced'), 20, 15_000],
    [new HostError('limited', { outage: true, retryAfterMs: 3_000_000 }), 1, 3_000_000],
  ])('after "%s", failure %i, is %i ms', (error, failures, delay) => {
    expect(retryDelay(error, failures)).toBe(delay);
  });
});

describe('Workers', () => {
  let server: TestDatabase;
  let database: Database;
  let tasks: TaskQueue;
  const endings: (() => Promise<void>)[] = [];

  function startReplica(run: TaskHandler['run'], host: object = { site: {} }) {
    const running = new AbortController();
    const workers = new Workers(tasks, { proposal: { run } }, host, silentLogger, running.signal);
    workers.onApplicationBootstrap();
    endings.push(() => (running.abort(), workers.beforeApplicationShutdown()));
  }
  const request = (id: number) => tasks.request({ kind: 'proposal', id });
  const queued = () => database.query<{ id: number; failures: number }>('TABLE reader_tasks');
  const drained = () => waitFor(async () => (await queued()).length === 0, 'an empty queue');

  function gate() {
    let open = () => {};
    return { opened: new Promise<void>((resolve) => (open = resolve)), open };
  }

  beforeAll(async () => {
    server = await createTestDatabase();
    database = await Database.open(server.settings, silentLogger);
    tasks = new TaskQueue(database);
  });
  afterEach(async () => {
    await Promise.all(endings.splice(0).map((end) => end()));
    await database.query('DELETE FROM reader_tasks');
  });
  afterAll(async () => {
    await database.close();
    await server.drop();
  });

  it('run each task once among several replicas', async () => {
    const ids = Array.from({ length: 40 }, (_, id) => id);
    await Promise.all(ids.map(request));
    const runs: number[] = [];
    for (let count = 0; count < 3; count += 1) startReplica(async ({ id }) => void runs.push(id));
    await drained();
    expect(runs.sort((a, b) => a - b)).toEqual(ids);
  });

  it('run a task once more if it is requested while it runs', async () => {
    let runs = 0;
    await request(1);
    startReplica(async () => {
      if (++runs === 1) await Promise.all([request(1), request(1)]);
      return undefined;
    });
    await drained();
    expect(runs).toBe(2);
  });

  it('put off a failing task alone, for as long as the host asks', async () => {
    startReplica(async ({ id }) => {
      if (id === 1) throw new HostError('limited', { retryAfterMs: 600_000 });
      return undefined;
    });
    await Promise.all([request(1), request(2)]);
    await waitFor(async () => (await queued()).every(({ failures }) => failures > 0), 'a failure');
    expect(await queued()).toMatchObject([{ id: 1, failures: 1 }]);
    expect(await tasks.due(['proposal'], 10)).toEqual([]);
  });

  it.each([
    ['GitHub', { site: {} }, 4],
    ['local Git', {}, 1],
  ])('reach an urgent task past a backlog on %s', async (_name, host, atOnce) => {
    const backlog = gate();
    const started: number[] = [];
    await database.query(
      "INSERT INTO reader_tasks SELECT 'proposal', generate_series(1, 10), false",
    );
    startReplica(async ({ id, urgent }) => {
      started.push(id);
      if (!urgent) await backlog.opened;
      return undefined;
    }, host);
    await waitFor(() => started.length >= atOnce, 'the backlog to begin');
    await request(99);
    await waitFor(() => started.includes(99), 'the urgent task').finally(backlog.open);
    await drained();
    expect(started.indexOf(99)).toBe(atOnce);
  });
});
