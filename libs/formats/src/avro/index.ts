import { sha256 } from '../digest.js';
import { additionsOf, type AdditionWords, checkBothWays } from '../json/comparison.js';
import { type Analysis, compileDrafts, noneIfInvalid, type Source } from '../json/compile.js';
import { positionOf } from '../json/value.js';
import type { Format } from '../types.js';
import { checkDefaults } from './defaults.js';
import { definitionsOf, outlineOf, rootsOf, symbolsOf } from './outline.js';
import { loadAvro, parseAvro, undefinedReferences } from './parser.js';
import { printAvro } from './printer.js';
import { avroRules } from './rules.js';

const WORDS: AdditionWords = {
  definition: { message: 'record', enum: 'enum' },
  member: { message: 'field', enum: 'enum symbol' },
};

export const avroFormat: Format = {
  importsOf: (text) =>
    noneIfInvalid(() => undefinedReferences(parseAvro(text, ''))).map(({ fullName, source }) => ({
      name: fullName,
      ...positionOf(source),
    })),

  compile: (drafts) => Promise.resolve(compileDrafts(drafts, analyse)),

  compare(before, after, { direction }) {
    const [earlier, later] = [loadAvro(before), loadAvro(after)];
    return {
      ...checkBothWays({
        before: earlier.root,
        after: later.root,
        direction,
        rules: avroRules,
        classes: ['wire', 'confluent'],
      }),
      additions: additionsOf(definitionsOf(earlier), definitionsOf(later), WORDS),
    };
  },

  outline: (schema) => outlineOf(loadAvro(schema)),

  render: (schema, rendering) =>
    rendering === 'normalized' || rendering === 'resolved'
      ? printAvro(loadAvro(schema), rendering)
      : schema.canonical,
};

function analyse(source: Source): Analysis {
  const document = loadAvro(source);
  return {
    canonical: printAvro(document, 'canonical'),
    // Imports are written out, because clients with generated classes send them that way.
    fingerprint: sha256(`AVRO\n${printAvro(document, 'semantic')}`),
    lint: checkDefaults(document),
    symbols: symbolsOf(document),
    roots: rootsOf(document),
  };
}
