import { expect, it } from '@jest/globals';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterWaiting } from './time-limits.js';

it('a stall of this process is not taken for a wait on the database', async () => {
  let hasFired = false;
  const fired = new Promise((resolve) => afterWaiting(500, () => resolve((hasFired = true))));
  const next = sleep(600);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
  await next;
  expect(hasFired).toBe(false);
  await fired;
});
