import { expect, it } from '@jest/globals';
import { isMultipleOf, spellAsBigDecimal, spellAsDouble, spellByValue } from './numbers.js';

it.each([
  ['-0', '0', '-0.0', '0e0'],
  ['1.50', '1.50', '1.5', '15e-1'],
  ['-1e3', '-1E+3', '-1000.0', '-1e3'],
  ['0.000001', '0.000001', '1.0E-6', '1e-6'],
  ['0.00000012', '1.2E-7', '1.2E-7', '12e-8'],
  ['12345678.90', '12345678.90', '1.23456789E7', '123456789e-1'],
  ['1e999', '1E+999', '"Infinity"', '1e999'],
])('spells %s', (text, ...spellings) => {
  expect([spellAsBigDecimal(text), spellAsDouble(Number(text)), spellByValue(text)]).toEqual(
    spellings,
  );
});

it.each<[string, string, boolean]>([
  ['0.3', '0.1', true],
  ['10', '10.0', true],
  ['1e999999999', '8', true],
  ['1e999999999', '3', false],
  ['0.1', '0.3', false],
  ['5', '10', false],
  ['1', '0', false],
])('%s is a multiple of %s: %s', (value, divisor, expected) => {
  expect(isMultipleOf(value, divisor)).toBe(expected);
});
