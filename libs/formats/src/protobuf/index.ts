import type { Format } from '../types.js';
import { compare, remember } from './breaking/index.js';
import { isBuiltIn } from './built-ins.js';
import { inCharacters } from './compiler/columns.js';
import { compile } from './compiler/compile.js';
import { importStatementsOf } from './imports.js';
import { outline } from './outline.js';
import { render } from './render.js';

export const protobufFormat: Format = {
  importsOf: (text) => importStatementsOf(text).filter(({ name }) => !isBuiltIn(name)),
  compile,
  compare(before, after, options) {
    const comparison = compare(before, after, options);
    return { ...comparison, breaks: inCharacters(comparison.breaks, after) };
  },
  remember,
  outline,
  render,
};
