import { expect, it } from '@jest/globals';
import { parseSelector } from './selector.js';
import { parseSubject } from './subject.js';

it.each([
  [':.:orders', '.', 'orders'],
  ['orders', '.eu', ':.eu:orders'],
  [':.us:orders', '.eu', ':.us:orders'],
  ['a:b', '.', 'a:b'],
])('spells the subject %s in the context %s as %s', (text, context, subject) => {
  expect(parseSubject(text, context)).toBe(subject);
});

it.each(['', ':.eu:', '..', 'a\nb', ':.__GLOBAL:a', ':.a::.b:c', 'x'.repeat(256)])(
  'refuses the subject %j',
  (text) => {
    expect(() => parseSubject(text)).toThrow(expect.objectContaining({ code: 'invalid-subject' }));
  },
);

it.each([
  ['latest', {}],
  ['3', { version: 3 }],
  ['1.x', { line: '1' }],
  ['01.2.3', { line: '1.2.3' }],
])('reads the version %s as %j', (text, selector) => {
  expect(parseSelector(text)).toEqual(selector);
});

it.each(['0', '-1', '2147483648', 'x.1', 'newest'])('refuses the version %s', (text) => {
  expect(() => parseSelector(text)).toThrow('does not name a version');
});
