import { diffArrays } from 'diff';
import type { Line } from './syntax.js';

const CONTEXT = 3;
/** The search is quadratic in the edits. Past this, lines are compared by their position. */
const MAX_EDITS = 2000;

export interface Row {
  before?: Line;
  after?: Line;
  changed: boolean;
}

/** Unchanged rows that are left out, known by the index of the first. */
export interface Fold {
  start: number;
  length: number;
}

/** Puts two files side by side. A removed line stands beside the added one that replaces it. */
export function rowsOf(before: Line[], after: Line[]): Row[] {
  if (before.length === 0 || after.length === 0) return paired(before, after);
  const textsOf = (lines: Line[]): string[] => lines.map(({ text }) => text);
  const parts = diffArrays(textsOf(before), textsOf(after), { maxEditLength: MAX_EDITS });
  if (parts === undefined) return paired(before, after);
  const runs: Row[][] = [];
  let [left, right, leftEnd, rightEnd] = [0, 0, 0, 0];
  const endRun = (): void => {
    runs.push(paired(before.slice(left, leftEnd), after.slice(right, rightEnd)));
    [left, right] = [leftEnd, rightEnd];
  };
  for (const { added, removed, count } of parts) {
    const isCommon = !added && !removed;
    if (isCommon) endRun();
    if (!added) leftEnd += count;
    if (!removed) rightEnd += count;
    if (isCommon) endRun();
  }
  endRun();
  return runs.flat();
}

/** Folds what is far from any row that `matters`, but for the folds whose starts are `opened`. */
export function folded(
  rows: Row[],
  matters: (row: Row) => boolean,
  opened: readonly number[],
): (Row | Fold)[] {
  const isShown = rows.map(() => false);
  for (const [index, row] of rows.entries()) {
    if (matters(row)) isShown.fill(true, Math.max(0, index - CONTEXT), index + CONTEXT + 1);
  }
  const runs: (Row | Fold)[][] = [];
  for (let start = 0, end = 0; start < rows.length; start = end) {
    while (end < rows.length && isShown[end] === isShown[start]) end++;
    const length = end - start;
    const stays = isShown[start] || length <= CONTEXT || opened.includes(start);
    runs.push(stays ? rows.slice(start, end) : [{ start, length }]);
  }
  return runs.flat();
}

function paired(before: Line[], after: Line[]): Row[] {
  return Array.from({ length: Math.max(before.length, after.length) }, (_, index) => ({
    before: before[index],
    after: after[index],
    changed: before[index]?.text !== after[index]?.text,
  }));
}
