import { describe, expect, it } from '@jest/globals';
import { closed, INTEGER, json, NULL, NUMBER, open, STRING } from '../testing/schemas.js';

const times = <Item>(length: number, make: (index: number) => Item) =>
  Array.from({ length }, (_, index) => make(index));

describe('JSON Schemas that are hard to compare', () => {
  it('ends on recursion, and sees through it', async () => {
    const tree = (value: object) => open({ child: { oneOf: [NULL, { $ref: '#' }] }, value });

    expect(await json.rules(tree(INTEGER), tree(NUMBER))).toEqual([]);
    expect((await json.rules(tree(NUMBER), tree(INTEGER))).sort()).toEqual([
      'COMBINED_TYPE_SUBSCHEMAS_CHANGED',
      'TYPE_NARROWED',
    ]);
  });

  it.each([{ $ref: '#' }, { oneOf: [{ $ref: '#' }, NULL] }])(
    'does not take %j for a string',
    async (loop) => {
      expect(await json.rules(STRING, loop)).toEqual(['TYPE_CHANGED']);
    },
  );

  it('follows a chain of 2^2000 paths', async () => {
    const link = (index: number) => ({ $ref: `#/definitions/${index}` });
    const chain = (end: object) => ({
      ...link(0),
      definitions: {
        ...times(2000, (index) => open({ a: link(index + 1), b: link(index + 1) })),
        2000: end,
      },
    });

    expect(await json.rules(chain(NUMBER), chain(INTEGER))).toEqual(['TYPE_NARROWED']);
  }, 60_000);

  it('blocks when the work passes its limit', async () => {
    const branches = times(2000, (index) => ({ const: index }));

    expect(await json.rules({ oneOf: branches }, { oneOf: branches.toReversed() })).toEqual([
      'TOO_COMPLEX_TO_COMPARE',
    ]);
  }, 60_000);

  it('decides a pattern that would backtrack for ever', async () => {
    const patterns = { patternProperties: { '^(a+)+$': NUMBER } };
    const withProperty = (name: string) => closed({ [name]: STRING }, patterns);

    expect(await json.rules(closed({}, patterns), withProperty(`${'a'.repeat(100)}!`))).toEqual([]);
    expect(await json.rules(closed({}, patterns), withProperty('a'.repeat(100)))).toContain(
      'TYPE_CHANGED',
    );
  });

  it.each(['^(?!x)', `(${'a.'.repeat(400)}){1000}`])(
    'blocks on a pattern that RE2 cannot take (%#)',
    async (pattern) => {
      const patterns = { patternProperties: { [pattern]: STRING } };

      expect(await json.rules(closed({}, patterns), closed({ a: STRING }, patterns))).toEqual([
        'PATTERN_UNDECIDABLE',
      ]);
    },
  );
});
