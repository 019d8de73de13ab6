import { sha256 } from '../digest.js';
import { additionsOf, type AdditionWords, checkBothWays } from '../json/comparison.js';
import { type Analysis, compileDrafts, noneIfInvalid, type Source } from '../json/compile.js';
import { spellAsBigDecimal } from '../json/numbers.js';
import { BY_VALUE, printJson, sortedByKey } from '../json/print.js';
import { type Json, positionOf } from '../json/value.js';
import type { Format } from '../types.js';
import { Document, Library } from './documents.js';
import { lintOf } from './lint.js';
import { loadShape } from './loader.js';
import { definitionsOf, outlineOf, rootNameOf, rootsOf, symbolsOf } from './outline.js';
import { comparableOf, faultsOf } from './verdict.js';

const WORDS: AdditionWords = {
  definition: { message: 'object', enum: 'enum' },
  member: { message: 'property', enum: 'enum value' },
};

export const jsonSchemaFormat: Format = {
  importsOf: (text) =>
    noneIfInvalid(() => [...new Document(text, '').externalReferences()]).map(([name, source]) => ({
      name,
      ...positionOf(source),
    })),

  compile: (drafts) => Promise.resolve(compileDrafts(drafts, analyse)),

  compare(before, after, { direction, lenient = false }) {
    const [earlier, later] = [new Library(before), new Library(after)];
    const name = rootNameOf(later.main.root);
    return {
      ...checkBothWays({
        before: comparableOf(earlier),
        after: comparableOf(later),
        direction,
        faultsOf: (writer, reader, isReported) => faultsOf(writer, reader, { lenient, isReported }),
      }),
      additions: additionsOf(
        definitionsOf(earlier.main.root, name),
        definitionsOf(later.main.root, name),
        WORDS,
      ),
    };
  },

  outline: ({ text, path }) => outlineOf(new Document(text, path)),

  render: ({ text, path, canonical }, rendering) =>
    rendering === 'normalized'
      ? printJson(new Document(text, path).root, { sortKeys: true, spell: spellAsBigDecimal })
      : canonical,
};

function analyse(source: Source): Analysis {
  const library = new Library(source);
  const { root } = library.main;
  const shape = loadShape(library);
  const canonical = printJson(root, { sortKeys: false, spell: spellAsBigDecimal });
  return {
    canonical,
    fingerprint: fingerprintOf(root, source),
    lint: lintOf(library.main, canonical),
    symbols: symbolsOf(root),
    roots: rootsOf(root, shape),
  };
}

function fingerprintOf(root: Json, { imports }: Source): string {
  const imported = new Map(imports.map(({ name, target }) => [name, target.fingerprint]));
  return sha256(
    `JSON\n${JSON.stringify(sortedByKey([...imported]))}\n${printJson(root, BY_VALUE)}`,
  );
}
