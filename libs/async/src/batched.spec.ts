import { expect, it } from '@jest/globals';
import { batched } from './batched.js';

function joining(mayBeOwnFault?: (error: unknown) => boolean) {
  const runs: string[] = [];
  const join = batched(async (words: readonly string[]) => {
    runs.push(words.join(' '));
    if (words.includes('bad')) throw new Error('A bad word.');
    return words.join(' ');
  }, mayBeOwnFault);
  return { runs, call: (...words: string[]) => Promise.allSettled(words.map((w) => join([w]))) };
}

it('runs the calls of one turn together, and a later one apart', async () => {
  const { runs, call } = joining();
  expect(await call('a', 'b')).toMatchObject([{ value: 'a b' }, { value: 'a b' }]);
  await call('c');
  expect(runs).toEqual(['a b', 'c']);
});

it('fails all, unless the fault may be that of one call', async () => {
  const failed = { status: 'rejected' };
  expect(await joining().call('a', 'bad')).toMatchObject([failed, failed]);
  expect(await joining(() => true).call('a', 'bad')).toMatchObject([{ value: 'a' }, failed]);
});
