/** Both from 1. A column counts characters, and a tab is one. */
export interface Position {
  line: number;
  column: number;
}

/** Turns offsets in a text into lines and columns. */
export class Lines {
  private readonly starts = [0];
  /** Where a character takes two UTF-16 units. */
  private readonly pairs: number[];

  constructor(private readonly text: string) {
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) {
      this.starts.push(end + 1);
    }
    this.pairs = Array.from(text.matchAll(/[\u{10000}-\u{10ffff}]/gu), ({ index }) => index);
  }

  positionAt(offset: number): Position {
    const line = countBelow(this.starts, offset + 1);
    const start = this.startOf(line);
    const pairs = countBelow(this.pairs, offset) - countBelow(this.pairs, start);
    return { line, column: offset - start - pairs + 1 };
  }

  startOf(line: number): number {
    return this.starts[line - 1] ?? this.text.length;
  }

  textOf(line: number): string {
    return this.text.slice(this.startOf(line), this.startOf(line + 1));
  }
}

/** How many of the ascending `numbers` are less than `limit`. */
export function countBelow(numbers: readonly number[], limit: number): number {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((numbers[middle] ?? limit) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
