import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { folded, rowsOf } from './diff-rows.js';
import { linesOf, tokensOf } from './syntax.js';

const SEEDED = { seed: 1, numRuns: 300 };
const fileOf = (texts: string[]) => linesOf('PROTOBUF', texts.map((text) => `${text}\n`).join(''));
const coloured = (type, source: string) =>
  linesOf(type, source).map((line) =>
    tokensOf(type, line).flatMap(({ text, kind }) => (kind ? `${kind} ${text}` : [])),
  );

describe('colouring', () => {
  it('carries a block comment over lines, and opens none in a string or a line comment', () => {
    expect(coloured('PROTOBUF', '"/*" // /*\nenum /*/ a\n\nb */ bool\nbool')).toEqual([
      ['string "/*"', 'comment // /*'],
      ['keyword enum', 'comment /*/ a'],
      [],
      ['comment b */', 'type bool'],
      ['type bool'],
    ]);
  });

  it('tells a field that is named like a keyword, and a JSON key, from their look-alikes', () => {
    expect(coloured('PROTOBUF', 'string message = 1;')).toEqual([['type string', 'number 1']]);
    expect(coloured('AVRO', '{"a": "b\\""}')).toEqual([['property "a"', 'string "b\\""']]);
  });

  it('loses and adds no character', () => {
    const unit = fc.constantFrom(...'/*"\'\\ a1=:\r\u2028😀');
    fc.assert(
      fc.property(
        fc.constantFrom('PROTOBUF', 'JSON'),
        fc.string({ unit }),
        fc.boolean(),
        (type, text, inComment) => {
          const tokens = tokensOf(type, { number: 1, text, inComment });
          expect(tokens.map((token) => token.text).join('')).toBe(text);
        },
      ),
      SEEDED,
    );
  });
});

describe('a side-by-side diff', () => {
  it('puts a changed line beside its replacement, and keeps the rest in step', () => {
    const rows = rowsOf(fileOf([...'abc']), fileOf([...'aXYc']));
    expect(rows.map(({ before, after, changed }) => [before?.text, after?.text, changed])).toEqual([
      ['a', 'a', false],
      ['b', 'X', true],
      [undefined, 'Y', true],
      ['c', 'c', false],
    ]);
  });

  it('holds every line of both files, in order', () => {
    const file = fc.array(fc.constantFrom('a', 'b', 'c', '')).map(fileOf);
    fc.assert(
      fc.property(file, file, (before, after) => {
        const rows = rowsOf(before, after);
        expect(rows.flatMap((row) => row.before ?? [])).toEqual(before);
        expect(rows.flatMap((row) => row.after ?? [])).toEqual(after);
      }),
      SEEDED,
    );
  });

  it('folds what is far from a change, until that fold is opened', () => {
    const rows = rowsOf(fileOf([...'abcdefghijklmnopq']), fileOf([...'abcdefghXjklmnopq']));
    const shown = (opened: number[]) =>
      folded(rows, (row) => row.changed, opened)
        .map((item) => ('start' in item ? `(${item.length})` : item.after?.text))
        .join('');
    expect([shown([]), shown([12])]).toEqual(['(5)fghXjkl(5)', '(5)fghXjklmnopq']);
  });
});
