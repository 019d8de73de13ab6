import { expect, it } from '@jest/globals';
import { SchemaError } from './errors.js';
import { parseJson } from './parse.js';
import { printJson } from './print.js';

function refusalOf(text: string) {
  try {
    parseJson(text, 'file');
  } catch (error) {
    if (error instanceof SchemaError) return error.observations[0];
  }
  return undefined;
}

it.each([
  ['', 'it is empty', 1, 1],
  ['{\r\n "a": 1,\r\n}', 'a key is expected', 3, 1],
  ['{"a": [1}', '"," is expected', 1, 9],
  ["{'a': 1}", 'not a JSON value', 1, 2],
  ['["\\d"]', 'unknown escape', 1, 2],
  ['{} {}', 'text follows', 1, 4],
  ['[1e9999999999]', 'too many digits', 1, 2],
])('refuses %j', (text, problem, line, column) => {
  expect(refusalOf(text)).toMatchObject({
    message: expect.stringContaining(problem),
    line,
    column,
  });
});

it('refuses deep nesting before it exhausts the stack', () => {
  expect(refusalOf('['.repeat(100_000))).toMatchObject({ rule: 'COMPILE_LIMIT', column: 1001 });
});

it('keeps the last value of a repeated key in the first place', () => {
  const json = parseJson('{"a":1,"b":2,"a":3}', 'file');

  expect(printJson(json, { sortKeys: false, spell: String })).toBe('{"a":3,"b":2}');
});
