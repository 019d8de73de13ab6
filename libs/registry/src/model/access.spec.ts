import { describe, expect, it } from '@jest/globals';
import { authorizeUnnamed, can, listFor, matchesPattern, type Caller } from './access.js';

const TEAM: Caller = {
  id: 'team',
  name: 'team',
  grants: [
    { role: 'writer', subjects: 'shop-*' },
    { role: 'reader', context: '.eu' },
  ],
};

it.each([
  ['propose', 'shop-orders', true],
  ['review', 'shop-orders', false],
  ['read', 'bank-orders', false],
  ['propose', ':.eu:shop-orders', false],
  ['read', ':.eu:anything', true],
  ['read', ':.eu:', true],
  ['read', ':.:', false],
] as const)('lets a team %s %s: %s', (permission, subject, allowed) => {
  expect(can(TEAM, permission, subject)).toBe(allowed);
});

it.each([
  ['a*b*c', 'a-b-c', true],
  ['a*a', 'a', false],
  ['a.c', 'abc', false],
  ['*', '', true],
])('matches %s with %s: %s', (pattern, name, matches) => {
  expect(matchesPattern(pattern, name)).toBe(matches);
});

describe('a message', () => {
  const keys = ['shop-orders', 'secret'].map((subject) => ({ subject, version: 1 }));

  it('counts the versions that its reader may not see', () => {
    expect(listFor(TEAM, keys)).toBe('shop-orders_1, 1 other contract');
    expect(listFor('any reader', keys)).toBe('2 other contracts');
  });

  it('names a subject that is refused only if the caller may read it', () => {
    const refuse = (subject: string) => () =>
      authorizeUnnamed(TEAM, 'propose', [subject], 'It changes');
    expect(refuse('secret')).toThrow(
      'It changes subjects that team may not read. Ask an admin for a grant.',
    );
    expect(refuse(':.eu:notes')).toThrow('":.eu:notes"');
  });
});
