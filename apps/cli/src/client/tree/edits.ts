/** Replaces the saved text from `start` up to `end`. Edits do not overlap. */
export interface Edit {
  start: number;
  end: number;
  text: string;
}

export function insertion(at: number, text: string): Edit {
  return { start: at, end: at, text };
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  let [built, copied] = ['', 0];
  for (const edit of inOrder(edits)) {
    built += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return built + text.slice(copied);
}

/** Where an offset of the built text was. One inside an edit goes to where that edit starts. */
export function originalOffset(edits: readonly Edit[], offset: number): number {
  let growth = 0;
  for (const { start, end, text } of inOrder(edits)) {
    if (offset < start + growth) break;
    if (offset < start + growth + text.length) return start;
    growth += text.length - (end - start);
  }
  return offset - growth;
}

function inOrder(edits: readonly Edit[]): Edit[] {
  return edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
}
