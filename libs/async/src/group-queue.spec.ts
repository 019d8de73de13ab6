import { afterEach, beforeEach, expect, it, jest } from '@jest/globals';
import { GroupQueue } from './group-queue.js';

const LIMITS = { maxSize: 4, gatherMs: 10, patienceMs: 50 };
const pass = (milliseconds: number) => jest.advanceTimersByTimeAsync(milliseconds);

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

/** Items are words, each keyed by its first letter. */
function queueTaking(milliseconds: number) {
  const groups: string[] = [];
  const run = (group: string[]) => {
    groups.push(group.join(' '));
    return new Promise((resolve) => setTimeout(resolve, milliseconds));
  };
  const queue = new GroupQueue(LIMITS, run, (item) => [item[0]]);
  return { groups, add: (items: string) => items.split(' ').forEach((item) => queue.add(item)) };
}

it('never makes a lone caller wait', async () => {
  const { groups, add } = queueTaking(5);
  for (const item of ['a', 'b', 'c']) {
    add(item);
    await pass(0);
    expect(groups.at(-1)).toBe(item);
    await pass(5);
  }
});

it('waits for as many as it saw last time, but not for long', async () => {
  const { groups, add } = queueTaking(5);
  add('a');
  await pass(1);
  add('b c');
  await pass(8);
  expect(groups).toEqual(['a']);
  add('d');
  await pass(5);
  add('e');
  await pass(10);
  expect(groups).toEqual(['a', 'b c d', 'e']);
});

it('keeps a group within its size, and items with one key apart and in order', async () => {
  const { groups, add } = queueTaking(5);
  add('a1 a2 b c a3 d e');
  await pass(100);
  expect(groups).toEqual(['a1 b c d', 'a2 e', 'a3']);
});

it('goes on past a group that is stuck', async () => {
  const { groups, add } = queueTaking(10_000);
  add('a');
  await pass(1);
  add('b');
  await pass(LIMITS.patienceMs + LIMITS.gatherMs);
  expect(groups).toEqual(['a', 'b']);
});
