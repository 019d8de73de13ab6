import type { Document } from 'yaml';
import { applyEdits, type Edit } from './edits.js';
import { InvalidFiles, placeIn, type SavedFile, type Source } from './source.js';
import { yaml } from './yaml-library.js';

export function isYaml(file: string): boolean {
  return /\.ya?ml$/i.test(file);
}

/** The top members of a text that need not be valid YAML. Only scalars are given by value. */
export function yamlMembersOf(text: string): Record<string, unknown> {
  const { contents } = yaml().parseDocument(text);
  const pairs = yaml().isMap(contents) ? contents.items : [];
  return Object.fromEntries(
    pairs.map(({ key, value }) => [String(key), yaml().isScalar(value) ? value.value : value]),
  );
}

/** The file as JSON, with the edits that lead from a place in that back to the YAML. */
export function yamlAsJson(saved: SavedFile): Pick<Source, 'text' | 'edits'> {
  const document = yaml().parseDocument(saved.text, {
    merge: true,
    intAsBigInt: true,
    prettyErrors: false,
  });
  const [error] = [...document.errors, ...document.warnings];
  if (error) throw notJson(saved, error.pos[0], error.message);
  const edits: Edit[] = [{ start: 0, end: saved.text.length, text: '' }];

  /** Each piece replaces the YAML from its own node up to the next piece's. */
  function write(text: string, keys: unknown[] = []): void {
    const last = edits.at(-1) as Edit;
    last.end = Math.max(last.start, offsetOf(document, keys));
    edits.push({ start: last.end, end: saved.text.length, text });
  }

  function print(value: unknown, keys: unknown[], label: string): void {
    const indent = '  '.repeat(keys.length);
    if (!(value instanceof Map) && !Array.isArray(value)) {
      const scalar = scalarAsJson(value);
      if (scalar === undefined)
        throw notJson(saved, offsetOf(document, keys), 'JSON has no such value');
      return write(indent + label + scalar, keys);
    }
    const entries: [unknown, unknown][] = [...value.entries()];
    const [open, close] = value instanceof Map ? '{}' : '[]';
    write(indent + label + open, keys);
    for (const [index, [key, inner]] of entries.entries()) {
      write(index === 0 ? '\n' : ',\n');
      print(inner, [...keys, key], value instanceof Map ? `${JSON.stringify(String(key))}: ` : '');
    }
    write(entries.length === 0 ? `${close}` : `\n${indent}${close}`);
  }

  try {
    print(document.toJS({ mapAsMap: true }), [], '');
  } catch (cause) {
    // An alias that has no anchor, that holds itself, or that expands too far.
    if (cause instanceof InvalidFiles) throw cause;
    throw notJson(saved, 0, (cause as Error).message);
  }
  write('\n');
  return { text: applyEdits(saved.text, edits), edits };
}

function scalarAsJson(value: unknown): string | undefined {
  if (typeof value === 'bigint') return String(value);
  const isPlain = value === null || typeof value === 'string' || typeof value === 'boolean';
  return isPlain || Number.isFinite(value) ? JSON.stringify(value) : undefined;
}

/** What an alias or a merge brings in has no node of its own, and gives 0. */
function offsetOf(document: Document, keys: unknown[]): number {
  const node: unknown = keys.length === 0 ? document.contents : document.getIn(keys, true);
  return (yaml().isNode(node) && node.range?.[0]) || 0;
}

function notJson(saved: SavedFile, offset: number, reason: string): InvalidFiles {
  const message = `The YAML cannot be turned into JSON. ${reason.replace(/\.?$/, '.')}`;
  const fix = 'Correct it, or leave the file out with --exclude.';
  return new InvalidFiles({ rule: 'INVALID_SCHEMA', message, fix, ...placeIn(saved, offset) });
}
