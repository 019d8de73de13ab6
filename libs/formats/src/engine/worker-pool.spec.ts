import { afterAll, describe, expect, it } from '@jest/globals';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { getPriority } from 'node:os';
import { WorkerPool } from './worker-pool.js';

const DIFF = {
  task: 'diff',
  args: [
    { name: 'a', text: 'one\n' },
    { name: 'b', text: 'two\n' },
  ],
} as never;

describe('WorkerPool', () => {
  const pool = new WorkerPool();
  afterAll(() => pool.close());

  it('fails the call whose worker dies, and starts another for the next', async () => {
    const kill = ({ process: worker }) => worker.once('spawn', () => worker.kill('SIGKILL'));
    subscribe('child_process', kill);
    await expect(pool.run(DIFF)).rejects.toThrow(/SIGKILL|EPIPE/);
    unsubscribe('child_process', kill);
    expect(await pool.run(DIFF)).toContain('+two');
  });

  it("runs its workers at a lower priority than the server's", async () => {
    const [own, workers] = [new WorkerPool(), []];
    const note = ({ process: worker }) => workers.push(worker);
    subscribe('child_process', note);
    await own.run(DIFF).finally(() => unsubscribe('child_process', note));
    expect(workers.map(({ pid }) => getPriority(pid))).toEqual([Math.min(getPriority() + 10, 19)]);
    await own.close();
  });

  it('passes on what a task throws, and goes on', async () => {
    await expect(pool.run({ task: 'outline', args: [{}] } as never)).rejects.toMatchObject({
      name: 'TypeError',
    });
    expect(await pool.run(DIFF)).toContain('+two');
  });
});
