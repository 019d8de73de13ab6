import { FILE_HEADERS_ONLY, formatPatch, structuredPatch, type StructuredPatch } from 'diff';
import type { NamedText } from '../engine.js';

/** The search is quadratic in the edits. Past either bound, the whole text is shown as replaced. */
const BOUNDS = { maxEditLength: 1000, timeout: 2000 };

/** Empty when the texts differ in nothing but line ends. */
export function unifiedDiff(before: NamedText, after: NamedText): string {
  const [oldText, newText] = [withLineFeeds(before.text), withLineFeeds(after.text)];
  if (oldText === newText) return '';
  const options = { context: 3, ...BOUNDS };
  const patch =
    structuredPatch(before.name, after.name, oldText, newText, undefined, undefined, options) ??
    replacement({ ...before, text: oldText }, { ...after, text: newText });
  return formatPatch(patch, FILE_HEADERS_ONLY);
}

function withLineFeeds(text: string): string {
  const unified = text.replaceAll('\r\n', '\n');
  return unified === '' || unified.endsWith('\n') ? unified : `${unified}\n`;
}

function replacement(before: NamedText, after: NamedText): StructuredPatch {
  const marked = (mark: string, { text }: NamedText): string[] =>
    text
      .split('\n')
      .slice(0, -1)
      .map((line) => mark + line);
  const [removed, added] = [marked('-', before), marked('+', after)];
  const lines = removed.concat(added);
  return {
    oldFileName: before.name,
    newFileName: after.name,
    oldHeader: undefined,
    newHeader: undefined,
    hunks: [{ oldStart: 1, oldLines: removed.length, newStart: 1, newLines: added.length, lines }],
  };
}
