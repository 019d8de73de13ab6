import { expect, it } from '@jest/globals';
import { layoutGuid, layoutId, layoutOfGuid, splitId } from './layout-ids.js';

it.each([
  [18, 0, 2_010_000_018],
  [999_999, 89, 2_099_999_999],
  [18, 90, 2_100_000_018],
  [47_483_647, 90, 2_147_483_647],
])('id %d in layout %d is always %d', (id, layout, sum) => {
  expect([layoutId(id, layout), splitId(sum)]).toEqual([sum, { id, layout }]);
});

it("gives no id that is another's or that a record cannot hold", () => {
  expect([layoutId(1_000_000, 0), layoutId(47_483_648, 90)]).toEqual([undefined, undefined]);
  expect(splitId(2_000_000_001)).toEqual({ id: 2_000_000_001 });
});

it("a layout's guid is always the stored one with another last byte", () => {
  const stored = '0123abcd-0000-4000-8000-00000000aa03';
  const guid = layoutGuid(stored, 1);

  expect(guid).toBe('0123abcd-0000-4000-8000-00000000aa01');
  expect([layoutOfGuid(guid, stored), layoutOfGuid(stored, stored)]).toEqual([1, undefined]);
});
