import { describe, expect, it } from '@jest/globals';
import type { Break } from '#libs/formats';
import { DEFAULT_POLICY } from '../policy/policy.js';
import { historyOf } from '../testing/histories.js';
import { grade } from './grading.js';

const [published, pending] = historyOf('published', 'pending').entries;
const WIRE: Break = { rule: 'FIELD_TYPE', cause: 'id', breaks: ['wire'], message: 'It changed' };
const against = (other: typeof published, ...breaks: Break[]) => ({
  other: other!,
  isLater: false,
  breaks,
  waivers: [],
});

describe('a break', () => {
  it.each([
    ['blocks in an enforced class', WIRE, {}, [], 'error'],
    ['warns in another class', { ...WIRE, breaks: ['source'] }, {}, [], 'warning'],
    ['warns under NONE', WIRE, { compatibility: 'NONE' }, [], 'warning'],
    ['warns where its cause is waived', WIRE, {}, ['FIELD_TYPE id'], 'warning'],
    ['blocks where another cause is waived', WIRE, {}, ['FIELD_TYPE name'], 'error'],
    [
      'blocks whatever is waived if the package changed',
      { ...WIRE, rule: 'FILE_SAME_PACKAGE' },
      {},
      'all',
      'error',
    ],
  ])('%s', (_name, found, policy, waivers, severity) => {
    const { findings } = grade(
      [against(published, found as Break)],
      { ...DEFAULT_POLICY, ...policy } as never,
      waivers as never,
    );
    expect(findings).toMatchObject([{ severity }]);
  });

  it('is reported once, against the published version', () => {
    const { findings } = grade(
      [against(pending, WIRE), against(published, WIRE)],
      DEFAULT_POLICY,
      [],
    );
    expect(findings).toMatchObject([{ message: 'It changed. Compared with published version 1.' }]);
  });

  it('against a pending version says how to replace that', () => {
    expect(grade([against(pending, WIRE)], DEFAULT_POLICY, []).findings[0]?.fix).toContain(
      '"supersedes": 2',
    );
  });

  it('is recorded as waived only if it would have blocked', () => {
    const harmless: Break = { ...WIRE, cause: 'name', breaks: ['source'] };
    expect(grade([against(published, WIRE, harmless)], DEFAULT_POLICY, 'all').waived).toEqual([
      'FIELD_TYPE id',
    ]);
  });
});
