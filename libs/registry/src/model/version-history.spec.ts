import { describe, expect, it } from '@jest/globals';
import { historyOf } from '../testing/histories.js';
import { LATEST } from './selector.js';
import { around, neighbours, pathSetter, select, VersionHistories } from './version-history.js';

const numbers = (entries: { version: number }[]) => entries.map(({ version }) => version);

describe('select', () => {
  const history = historyOf(
    'published 1.0.0',
    'published 1.1.0',
    'disabled 2.0.0',
    'pending 2.0.1',
  );

  it.each([
    [LATEST, 2],
    [{ line: '1.0' }, 1],
    [{ line: '2' }, undefined],
    [{ line: '2.0.0' }, 3],
    [{ version: 4 }, 4],
  ])('finds %j as version %s', (selector, version) => {
    expect(select(history, selector)?.version).toBe(version);
  });
});

describe('the versions that a new one could end up next to', () => {
  it.each([
    [['published', 'published'], [2], [2]],
    [['published', 'pending', 'rejected', 'pending'], [4, 2, 1], [1]],
    [['published', 'leaving'], [2, 1], [2]],
    [
      ['published', 'disabled', 'deleted'],
      [2, 1],
      [2, 1],
    ],
  ])('of %j are %j at submission and %j at merge', (states, open, published) => {
    const { below } = around(historyOf(...states).entries, 9);
    expect(numbers(neighbours(below, 'open'))).toEqual(open);
    expect(numbers(neighbours(below, 'published'))).toEqual(published);
  });

  it('are all the live ones under a transitive level', () => {
    const { below } = around(historyOf('published', 'deleted', 'published').entries, 4);
    expect(numbers(neighbours(below, 'published', true))).toEqual([3, 1]);
  });
});

describe('the version whose path a new one keeps', () => {
  it.each([
    [['published', 'pending'], 1],
    [['pending', 'rejected'], 1],
    [['deleted', 'withdrawn'], 2],
    [[], undefined],
  ])('of %j is %s', (states, version) => {
    expect(pathSetter(historyOf(...states))?.version).toBe(version);
  });
});

it('withdraws what a superseded proposal would add, and keeps what it would delete', () => {
  const { entries } = new VersionHistories([historyOf('leaving', 'pending')])
    .without([1, 2])
    .of('s');
  expect(entries).toMatchObject([
    { state: 'published', open: null },
    { state: 'withdrawn', open: null },
  ]);
});
