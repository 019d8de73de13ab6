import type { SchemaType } from '#libs/client';

export type TokenKind = 'comment' | 'string' | 'number' | 'keyword' | 'type' | 'property';

export interface Token {
  text: string;
  kind: TokenKind | undefined;
}

export interface Line {
  number: number;
  text: string;
  /** It starts inside a block comment. */
  inComment: boolean;
}

type Rule = [RegExp, TokenKind | undefined];

/** Beyond this a line is minified data, whose colours would cost far more than they tell. */
const LONGEST_COLOURED = 2000;

const COMMENT_REST = /.*?(\*\/|$)/sy;
const COMMON: Rule[] = [
  [/\/\/.*|\/\*.*?(\*\/|$)/sy, 'comment'],
  [/"(\\.|[^"\\])*"?|'(\\.|[^'\\])*'?/y, 'string'],
  [/-?\d[\w.]*|(true|false|null)\b/y, 'number'],
];
const PLAIN: Rule = [/\w+|\s+|./suy, undefined];
const PROTOBUF: Rule[] = [
  ...COMMON,
  [/(syntax|edition)\b/y, 'keyword'],
  // Before "=", any word is a name: a field may be called "message" or "ID".
  [/\w+(?=\s*=)/y, undefined],
  [/(package|import|public|option|message|enum|service|rpc|returns|stream|oneof)\b/y, 'keyword'],
  [/(optional|required|repeated|reserved|extend|extensions|map|group|to|max)\b/y, 'keyword'],
  [/(string|bytes|bool|float|double|[su]?int(32|64)|s?fixed(32|64)|[A-Z]\w*)\b/y, 'type'],
  PLAIN,
];
const JSON_TEXT: Rule[] = [[/"(\\.|[^"\\])*"(?=\s*:)/y, 'property'], ...COMMON, PLAIN];

/** The token that starts at `from`, and whether a block comment goes on past it. */
export function scan(
  type: SchemaType,
  text: string,
  from: number,
  inComment: boolean,
): Token & { inComment: boolean } {
  const rules: Rule[] = inComment ? [[COMMENT_REST, 'comment']] : rulesOf(type);
  for (const [pattern, kind] of rules) {
    pattern.lastIndex = from;
    const found = pattern.exec(text);
    if (found === null) continue;
    const isBlock = inComment || (kind === 'comment' && found[0].startsWith('/*'));
    return { text: found[0], kind, inComment: isBlock && found[1] !== '*/' };
  }
  return { text: text.slice(from), kind: undefined, inComment };
}

export function tokensOf(type: SchemaType, line: Line): Token[] {
  if (line.text.length > LONGEST_COLOURED) return [{ text: line.text, kind: undefined }];
  return [...scanLine(type, line)];
}

/** Splits a file so that each line can be coloured by itself, when it is drawn. */
export function linesOf(type: SchemaType, source: string): Line[] {
  if (source === '') return [];
  let inComment = false;
  const texts = source.replace(/\r?\n$/, '').split(/\r?\n/);
  return texts.map((text, index) => {
    const line = { number: index + 1, text, inComment };
    if (text.includes(inComment ? '*/' : '/*')) {
      for (const token of scanLine(type, line)) inComment = token.inComment;
    }
    return line;
  });
}

function rulesOf(type: SchemaType): Rule[] {
  return type === 'PROTOBUF' ? PROTOBUF : JSON_TEXT;
}

function* scanLine(type: SchemaType, line: Line): Generator<ReturnType<typeof scan>> {
  for (let from = 0, { inComment } = line; from < line.text.length;) {
    const token = scan(type, line.text, from, inComment);
    yield token;
    from += token.text.length;
    inComment = token.inComment;
  }
}
