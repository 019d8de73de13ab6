import type { Break, CompareOptions, Format, Schema } from '../types.js';
import { compare, remember, retire } from './breaking/index.js';
import { isBuiltIn, yieldsToPublishedCopy } from './built-ins.js';
import { inCharacters } from './compiler/columns.js';
import { compile } from './compiler/compile.js';
import { declaredNames, onlyAddsMembers, redefinitions } from './declarations.js';
import { importStatementsOf } from './imports.js';
import { outline } from './outline.js';
import { render } from './render.js';

/** A break lies in the file itself, or in the one that a type has moved to. */
function withColumns(breaks: Break[], schema: Schema, { elsewhere = [] }: CompareOptions): Break[] {
  const files = new Set([schema, ...elsewhere]);
  for (const { imports } of files) for (const { target } of imports) files.add(target);
  const unplaced = new Set(breaks.map(({ path }) => path));
  return [...files].filter(({ path }) => unplaced.delete(path)).reduce(inCharacters, breaks);
}

export const protobufFormat: Format = {
  importsOf: (text) =>
    importStatementsOf(text).flatMap((statement) => {
      if (yieldsToPublishedCopy(statement.name)) return { ...statement, isOptional: true };
      return isBuiltIn(statement.name) ? [] : statement;
    }),
  compile,
  compare(before, after, options) {
    const comparison = compare(before, after, options);
    return { ...comparison, breaks: withColumns(comparison.breaks, after, options) };
  },
  remember,
  declarations: {
    namesOf: declaredNames,
    redefinitions,
    retire: (schema, options) => withColumns(retire(schema, options), schema, options),
    onlyAddsMembers,
  },
  outline,
  render,
};
