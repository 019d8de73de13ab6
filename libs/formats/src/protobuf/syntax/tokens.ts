export interface Token {
  text: string;
  start: number;
  end: number;
}

const COMMENT = /\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)/;
const STRING = /"[^"\\\n]*(?:\\[^\n][^"\\\n]*)*"?|'[^'\\\n]*(?:\\[^\n][^'\\\n]*)*'?/;
const NUMBER = /0[xX]\w+|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\w*/;
const OTHER = /\w+|[\u0080-\uFFFF]+|[^ \t-\r]/;
const TOKEN = new RegExp(
  `${COMMENT.source}|(${STRING.source}|${NUMBER.source}|${OTHER.source})`,
  'g',
);

/** What is neither white space nor a comment. Any text has tokens: judging them is protoc's job. */
export function* tokensOf(source: string): Generator<Token, undefined> {
  for (const { 1: text, index } of source.matchAll(TOKEN)) {
    const isByteOrderMark = index === 0 && text === '\uFEFF';
    if (text && !isByteOrderMark) yield { text, start: index, end: index + text.length };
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
  private readonly tokens: Generator<Token, undefined>;
  /** The token that `take` will give, and where it starts. */
  next = '';
  start = 0;
  /** Where the last token taken ended. */
  end = 0;

  constructor(source: string) {
    this.tokens = tokensOf(source);
    this.take();
  }

  take(): string {
    const taken = this.next;
    this.end = this.start + taken.length;
    const token = this.tokens.next().value;
    this.next = token?.text ?? '';
    this.start = token?.start ?? this.end;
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
