import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { covers, mergeRanges, subtractRanges } from './ranges.js';

const NUMBERS = Array.from({ length: 40 }, (_, index) => index - 10);
const ranges = fc.array(
  fc
    .tuple(fc.integer({ min: -9, max: 20 }), fc.nat(5))
    .map(([first, more]) => [first, first + more]),
);
const holds = (list, number) => list.some(([first, last]) => first <= number && number <= last);

it('treats ranges as the sets of their numbers', () => {
  const property = fc.property(ranges, ranges, (a, b) => {
    const rest = subtractRanges(mergeRanges(a), mergeRanges(b));
    const expected = NUMBERS.filter((number) => holds(a, number) && !holds(b, number));
    expect(NUMBERS.filter((number) => covers(rest, number))).toEqual(expected);
    expect(rest).toEqual(mergeRanges(expected.map((number) => [number, number])));
  });
  fc.assert(property, { seed: 1 });
});
