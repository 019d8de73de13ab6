import { diffArrays } from 'diff';

/** Lines `start` up to `end` of the original become `lines`. */
interface Hunk {
  start: number;
  end: number;
  lines: string[];
}

/** Anyone can open a pull request, so the work on its files is bounded. */
const MAX_CHANGED_LINES = 2000;

/** Both sides' changes to `original`, as Git merges them. Undefined where they meet. */
export function mergeTexts(original: string, ours: string, theirs: string): string | undefined {
  const lines = linesOf(original);
  const [mine, others] = [hunksOf(lines, linesOf(ours)), hunksOf(lines, linesOf(theirs))];
  if (mine === undefined || others === undefined) return undefined;
  const distinct = new Map([...mine, ...others].map((hunk) => [JSON.stringify(hunk), hunk]));
  let merged = '';
  let position: number | undefined;
  for (const { start, end, lines: added } of [...distinct.values()].sort(
    (a, b) => a.start - b.start,
  )) {
    if (position !== undefined && start <= position) return undefined;
    merged += lines.slice(position, start).join('') + added.join('');
    position = end;
  }
  return merged + lines.slice(position).join('');
}

function linesOf(text: string): string[] {
  return text.split(/(?<=\n)/);
}

function hunksOf(before: string[], after: string[]): Hunk[] | undefined {
  const parts = diffArrays(before, after, { maxEditLength: MAX_CHANGED_LINES });
  if (parts === undefined) return undefined;
  const hunks: Hunk[] = [];
  let position = 0;
  for (const { added, removed, value } of parts) {
    const start = position;
    if (!added) position += value.length;
    if (!added && !removed) continue;
    const last = hunks.at(-1);
    const hunk = last?.end === start ? last : { start, end: start, lines: [] };
    if (hunk !== last) hunks.push(hunk);
    hunk.end = position;
    if (added) hunk.lines.push(...value);
  }
  return hunks;
}
