import { countBelow, Lines } from '../../text/lines.js';
import type { Observation } from '../../types.js';

const TAB_WIDTH = 8;

/** protoc's columns count bytes and stretch tabs. People's count characters. */
export class ProtocColumns {
  readonly lines: Lines;
  /** For each line read so far, protoc's column (from 0) at each UTF-16 unit. */
  private readonly columns = new Map<number, number[]>();

  constructor(text: string) {
    this.lines = new Lines(text);
  }

  /** The offset in the text of protoc's line and column, both from 1. */
  offsetOf(line: number, column: number): number {
    const columns = this.columns.get(line) ?? columnsOf(this.lines.textOf(line));
    this.columns.set(line, columns);
    return this.lines.startOf(line) + countBelow(columns, column - 1);
  }
}

/** Corrects the columns of what was placed by a descriptor's source info. */
export function inCharacters<Placed extends Observation>(
  observations: Placed[],
  { text, path }: { text: string; path: string },
): Placed[] {
  if (observations.length === 0 || !/[\t\u0080-\uFFFF]/.test(text)) return observations;
  const columns = new ProtocColumns(text);
  return observations.map((each) =>
    each.line && each.column && (each.path ?? path) === path
      ? { ...each, ...columns.lines.positionAt(columns.offsetOf(each.line, each.column)) }
      : each,
  );
}

function columnsOf(line: string): number[] {
  const columns: number[] = [];
  let column = 0;
  for (const character of line) {
    columns.push(column);
    if (character.length > 1) columns.push(column);
    column += character === '\t' ? TAB_WIDTH - (column % TAB_WIDTH) : Buffer.byteLength(character);
  }
  return columns;
}
