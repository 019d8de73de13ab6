import { describe, expect, it, jest } from '@jest/globals';
import { approximateBytes } from './approximate-bytes.js';
import { unavailable } from './errors.js';
import { ReadCache } from './read-cache.js';

const giving = (value) => async () => value;
const down = () => Promise.reject(unavailable());

function slowLoad() {
  let finish;
  const result = new Promise((resolve) => (finish = resolve));
  return { load: () => result, finish };
}

describe('ReadCache', () => {
  it('loads once for concurrent misses and later hits', async () => {
    const cache = new ReadCache();
    const load = jest.fn(giving('v'));
    await Promise.all([cache.get('t', 'k', load), cache.get('t', 'k', load)]);
    expect(await cache.get('t', 'k', load)).toBe('v');
    expect([load.mock.calls.length, cache.hits, cache.misses]).toEqual([1, 1, 2]);
  });

  it('drops the announced tags and no others', async () => {
    const cache = new ReadCache();
    const readAll = (value) =>
      Promise.all(['a1', 'a2', 'b1'].map(([tag, key]) => cache.get(tag, key, giving(value))));
    await readAll(1);
    cache.drop(['a']);
    expect(await readAll(2)).toEqual([2, 2, 1]);
    cache.drop('all');
    expect(await readAll(3)).toEqual([3, 3, 3]);
  });

  it('keeps neither undefined nor a failure', async () => {
    const cache = new ReadCache();
    await cache.get('t', 'k', giving(undefined));
    await expect(cache.get('t', 'k', down)).rejects.toThrow('cannot be reached');
    expect(await cache.get('t', 'k', giving('v'))).toBe('v');
  });

  it.each([[['t']], ['all']])('neither keeps nor shares a load that raced %j', async (changes) => {
    const cache = new ReadCache();
    const stale = slowLoad();
    const racing = cache.get('t', 'k', stale.load);
    cache.drop(changes);
    expect(await cache.get('t', 'k', giving('new'))).toBe('new');
    stale.finish('old');
    await racing;
    expect(await cache.get('t', 'k', giving('unused'))).toBe('new');
  });

  it('does not answer "absent" from a load that began before the question', async () => {
    const cache = new ReadCache();
    const early = slowLoad();
    const load = jest.fn(giving('published since'));
    const answers = [early.load, load, load].map((each) => cache.get('id', '7', each));
    early.finish(undefined);
    expect(await Promise.all(answers)).toEqual([undefined, 'published since', 'published since']);
    expect(load).toHaveBeenCalledTimes(1);
  });

  it('evicts the least recently used to stay within its size', async () => {
    const cache = new ReadCache(25_000);
    const read = (key, size = 10_000) => cache.get('t', key, giving('x'.repeat(size)));
    for (const key of ['a', 'b', 'a', 'c']) await read(key);
    await read('huge', 30_000);
    const kept = (key) => cache.get('t', key, giving(undefined)).then(Boolean);
    expect(await Promise.all(['a', 'b', 'c', 'huge'].map(kept))).toEqual([
      true,
      false,
      true,
      false,
    ]);
  });

  it('asks the database first while untrusted, and falls back on its last answer', async () => {
    const cache = new ReadCache();
    await cache.get('t', 'k', giving('old'));
    cache.trusted = false;
    expect(await cache.get('t', 'k', down)).toBe('old');
    expect(await cache.get('t', 'k', giving('new'))).toBe('new');
    expect(await cache.get('t', 'k', down)).toBe('new');
    expect(await cache.get('t', 'k', giving(undefined))).toBeUndefined();
    await expect(cache.get('t', 'k', down)).rejects.toThrow('cannot be reached');
  });
});

describe('approximateBytes', () => {
  it('counts text and buffers at any depth, and a cycle once', () => {
    const value = { map: new Map([['k', [Buffer.alloc(50_000)]]]), text: 'x'.repeat(50_000) };
    expect(approximateBytes(Object.assign(value, { self: value })) / 100_000).toBeCloseTo(1, 1);
  });
});
