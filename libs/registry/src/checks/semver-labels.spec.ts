import { describe, expect, it } from '@jest/globals';
import type { ChangeKind } from '#libs/formats';
import { historyOf } from '../testing/histories.js';
import { labelAfter, roomBelow } from './semver-labels.js';

/** The kind of change against each version, from version 1. */
const changes =
  (...kinds: string[]) =>
  async ({ version }: { version: number }) => ({
    breaks: [],
    additions: [],
    change: kinds[version - 1] as ChangeKind,
  });

describe('a new label', () => {
  it.each([
    [[], [], '1.0.0'],
    [['published 1.2.3'], ['addition'], '1.2.4'],
    [['published 1.2.3'], ['revision'], '1.3.0'],
    [['published 1.2.3'], ['model'], '2.0.0'],
    [['published 1.0.0', 'deleted 1.0.1'], ['addition', 'model'], '1.0.2'],
    [['published 1.0.0', 'pending 1.1.0'], ['addition', 'addition'], '1.1.1'],
    [['published 1.0.0', 'rejected 2.0.0'], ['addition', 'model'], '1.0.1'],
  ])('after %j with the changes %j is %s', async (states, kinds, label) => {
    const below = historyOf(...states).entries.toReversed();
    expect(await labelAfter(below, 'open', changes(...kinds))).toBe(label);
  });

  it('starts no model at merge for a break that is only pending', async () => {
    const below = historyOf('published 1.0.0', 'pending 2.0.0').entries.toReversed();
    expect(await labelAfter(below, 'open', changes('addition', 'model'))).toBe('3.0.0');
    expect(await labelAfter(below, 'published', changes('addition', 'model'))).toBe('1.0.1');
  });
});

it('refuses an overtaken version whose label does not fit below the later one', async () => {
  const above = historyOf('published 1.0.2').entries;
  expect(await roomBelow(above, '1.0.1', changes('addition'))).toEqual([]);
  expect(await roomBelow(above, '1.0.1', changes('revision'))).toMatchObject([
    { rule: 'SEMVER_OVERTAKEN' },
  ]);
  expect(await roomBelow(above, '1.1.0', changes('addition'))).toMatchObject([
    { rule: 'SEMVER_OVERTAKEN' },
  ]);
});
