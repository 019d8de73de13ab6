import { expect, it } from '@jest/globals';
import { applyPatch } from 'diff';
import { unifiedDiff } from './diff.js';

const diff = (before: string, after: string) =>
  unifiedDiff({ name: 'a_1', text: before }, { name: 'a_2', text: after });

it('shows changed lines, and not changed line ends', () => {
  expect(diff('a\r\nb', 'a\nc\n')).toBe('--- a_1\n+++ a_2\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n');
  expect(diff('a\r\nb', 'a\nb\n')).toBe('');
});

it('gives a patch that applies even when too much changed to search', () => {
  const text = (word: string) => Array.from({ length: 5000 }, (_, n) => `${word}${n}\n`).join('');
  expect(applyPatch(text('old'), diff(text('old'), text('new')))).toBe(text('new'));
  expect(applyPatch('', diff('', text('new')))).toBe(text('new'));
});
