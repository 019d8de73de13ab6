import { expect, it } from '@jest/globals';
import { mergeTexts } from './merge-texts.js';

const lines = (letters: string) => [...letters].map((letter) => `${letter}\n`).join('');

it.each([
  ['changes that lie apart', 'Xbcde', 'abcdY', 'XbcdY'],
  ['an insertion and a removal', 'aXbcde', 'abce', 'aXbce'],
  ['the same change on both sides', 'abXde', 'abXdY', 'abXdY'],
  ['changes of one line', 'abXde', 'abYde', undefined],
  ['changes of lines that touch', 'aXcde', 'abYde', undefined],
  ['insertions at one place', 'abcdeX', 'abcdeY', undefined],
])('merges %s as Git does', (_case, ours, theirs, merged) => {
  expect(mergeTexts(lines('abcde'), lines(ours), lines(theirs))).toBe(merged && lines(merged));
});
