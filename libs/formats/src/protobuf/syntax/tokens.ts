export interface Token {
  text: string;
  start: number;
  end: number;
}

const COMMENT = /\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)/;
const STRING = /"[^"\\\n]*(?:\\[^\n][^"\\\n]*)*"?|'[^'\\\n]*(?:\\[^\n][^'\\\n]*)*'?/;
const NUMBER = /0[xX]\w+|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\w*/;
const OTHER = /\w+|[\u0080-\uFFFF]+|[^ \t-\r]/;
const SPACE = /[ \t-\r]*/y;
const A_COMMENT = new RegExp(COMMENT.source, 'y');
const TOKEN = new RegExp(`${STRING.source}|${NUMBER.source}|${OTHER.source}`, 'y');

/** What is neither white space nor a comment. Any text has tokens: judging them is protoc's job. */
export function* tokensOf(source: string): Generator<Token, undefined> {
  for (const cursor = new Cursor(source); cursor.next; cursor.take()) {
    const { next: text, start } = cursor;
    yield { text, start, end: start + text.length };
  }
}

/** Where a match that starts at `offset` ends, or `offset`. `exec` would make an array for each. */
function past(pattern: RegExp, source: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(source) ? pattern.lastIndex : offset;
}

function pastBlanks(source: string, offset: number): number {
  for (let start = offset; ;) {
    const end = past(SPACE, source, start);
    start = source[end] === '/' ? past(A_COMMENT, source, end) : end;
    if (start === end) return end;
  }
}

/** Where `word` stands outside comments and strings. It is much faster than reading every token. */
export function offsetsOfWord(word: string, source: string, limit: number): number[] {
  const pattern = new RegExp(`${COMMENT.source}|${STRING.source}|\\b${word}\\b`, 'g');
  const last = source.lastIndexOf(word);
  const offsets: number[] = [];
  for (const { 0: text, index } of source.matchAll(pattern)) {
    if (index > last || offsets.length === limit) break;
    if (text === word) offsets.push(index);
  }
  return offsets;
}

export function isString(token: string): boolean {
  return token.startsWith('"') || token.startsWith("'");
}

/** Reads tokens with one of look-ahead. Past the end, the token is empty. */
export class Cursor {
  /** The token that `take` will give, and where it starts. */
  next = '';
  start = 0;
  /** Where the last token taken ended. */
  end = 0;

  constructor(private readonly source: string) {
    this.take();
    const isByteOrderMark = this.start === 0 && this.next === '\uFEFF';
    if (isByteOrderMark) this.take();
    this.end = 0;
  }

  take(): string {
    const taken = this.next;
    this.end = this.start + taken.length;
    const start = pastBlanks(this.source, this.end);
    this.next = this.source.slice(start, past(TOKEN, this.source, start));
    this.start = this.next ? start : this.end;
    return taken;
  }

  accept(text: string): boolean {
    return this.next === text && this.take() === text;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw new SyntaxError(`Expected "${text}" at offset ${this.start}.`);
  }

  /** Joins the tokens before the next of `stops`. */
  until(...stops: string[]): string {
    let joined = '';
    while (this.next && !stops.includes(this.next)) joined += this.take();
    return joined;
  }
}
