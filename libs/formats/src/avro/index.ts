import { sha256 } from '../digest.js';
import { additionsOf, type AdditionWords, checkBothWays } from '../json/comparison.js';
import { type Analysis, compileDrafts, noneIfInvalid, type Source } from '../json/compile.js';
import { positionOf } from '../json/value.js';
import type { Format } from '../types.js';
import { checkDefaults } from './defaults.js';
import { namesRefusedByJava, namespaceBreaks } from './names.js';
import { definitionsOf, outlineOf, rootsOf, symbolsOf } from './outline.js';
import { loadAvro, parseAvro, undefinedReferences } from './parser.js';
import { printAvro } from './printer.js';
import { faultsOf } from './verdict.js';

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
    const checked = checkBothWays({ before: earlier.root, after: later.root, direction, faultsOf });
    return {
      change: checked.change,
      breaks: [...checked.breaks, ...namespaceBreaks(earlier.root, later.root)],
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
  const defaults = checkDefaults(document);
  return {
    canonical: printAvro(document, 'canonical'),
    // Imports are written out, because clients with generated classes send them that way.
    fingerprint: sha256(`AVRO\n${printAvro(document, 'semantic')}`),
    errors: defaults.errors,
    lint: [...defaults.warnings, ...namesRefusedByJava(document)],
    symbols: symbolsOf(document),
    roots: rootsOf(document),
  };
}
