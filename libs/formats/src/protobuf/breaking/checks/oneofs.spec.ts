import { expect, it } from '@jest/globals';
import { compared, compiledPairs, fileOf } from '../testing/pairs.js';

const BEFORE = 'oneof payer { string card = 1; string iban = 2; } bool paid = 3;';

it.each([
  ['is renamed and loses a member', 'oneof source { string card = 1; } bool paid = 3;', false],
  ['is renamed with that member', 'oneof source { string visa = 1; } reserved 2, 3;', false],
  ['is dissolved and loses a member', 'string card = 1; bool paid = 3;', false],
  ['keeps only its name', 'oneof payer { string cash = 4; } bool paid = 3;', false],
  ['is renamed', 'oneof source { string card = 1; string iban = 2; } bool paid = 3;', true],
  ['is split', 'oneof a { string card = 1; } oneof b { string iban = 2; } bool paid = 3;', true],
  ['is replaced whole', 'oneof source { string cash = 4; } bool paid = 3;', true],
])("Confluent's verdict on a oneof that %s", async (_, body, passes) => {
  const [before, after] = [BEFORE, body].map((each) => fileOf(`message M { ${each} }`));
  const [pair] = await compiledPairs([{ before, after }]);
  const refusals = (comparison) =>
    comparison.breaks
      .filter(({ breaks }) => breaks.includes('confluent'))
      .map(({ rule, confluentRule }) => confluentRule ?? rule);
  const expected = new Set(passes ? [] : ['ONEOF_FIELD_REMOVED']);

  expect(new Set(refusals(compared(pair)))).toEqual(expected);
  const undone = { before: pair.after, after: pair.before };
  expect(new Set(refusals(compared(undone, 'forward')))).toEqual(expected);
});
