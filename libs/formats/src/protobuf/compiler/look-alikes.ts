import { Lines } from '../../text/lines.js';
import { refusal } from '../../text/refusal.js';
import type { Observation } from '../../types.js';
import { isString, type Token, tokensOf } from '../syntax/tokens.js';

const MAX_REPORTED = 20;
const INVISIBLE = 'Delete it.';

/** What word processors, web pages and chats leave in a text. The first match names the cause. */
const CAUSES: [pattern: RegExp, cause: string, fix: string][] = [
  [
    /[\u2018-\u201F«»]/,
    'A curly quote, as a word processor writes it,',
    'Type a straight quote (") in its place.',
  ],
  [/[\u00A0\u2007\u202F]/, 'A non-breaking space', 'Type an ordinary space in its place.'],
  [/\uFEFF/, 'A byte-order mark inside the text', INVISIBLE],
  [/\p{Z}/u, 'A typographic space', 'Type an ordinary space in its place.'],
  [/[\u2010-\u2015\u2212]/, 'A typographic dash', 'Type a hyphen (-) in its place.'],
  [/\p{Cf}/u, 'An invisible character', INVISIBLE],
  [/\p{Cc}/u, 'A control character', INVISIBLE],
  [/[^ -~]/u, 'A character outside ASCII', 'Use it only in comments and strings.'],
];

/** The causes behind protoc's "Interpreting non ascii codepoint 226" and all that follows it. */
export function lookAlikesIn(text: string): Observation[] {
  if (!/[^\t-\r -~]|```|~~~/.test(text)) return [];
  const lines = new Lines(text);
  const found = new Map<string, Observation>();
  for (const token of tokensOf(text)) {
    const cause = causeOf(token, text);
    if (!cause) continue;
    const position = lines.positionAt(token.start);
    const key = `${position.line} ${cause.fix}`;
    if (!found.has(key)) found.set(key, refusal('TEXT_ENCODING', { ...cause, ...position }));
    if (found.size === MAX_REPORTED) break;
  }
  return [...found.values()];
}

/** protoc would take all that follows the first `//` for a comment, and compile an empty file. */
export function carriageReturnsIn(text: string): Observation | undefined {
  if (text.includes('\n')) return undefined;
  const comment = text.indexOf('//');
  if (comment < 0 || !text.trimEnd().includes('\r', comment)) return undefined;
  return refusal('TEXT_ENCODING', {
    message: 'The lines end in carriage returns alone, at which protoc does not end a comment.',
    fix: 'Save the file with LF or CRLF line ends.',
    line: 1,
    column: 1,
  });
}

function causeOf(
  { text, start }: Token,
  source: string,
): { message: string; fix: string } | undefined {
  if (source.startsWith('```', start) || source.startsWith('~~~', start)) {
    return {
      message: 'A Markdown code fence is not Protobuf.',
      fix: 'Remove the fence, and send only what is inside it.',
    };
  }
  if (isString(text) || !/[^ -~]/.test(text)) return undefined;
  const [character = ''] = text;
  const [, cause, fix = ''] = CAUSES.find(([pattern]) => pattern.test(character)) ?? [];
  const code = character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
  return { message: `${cause} is not Protobuf (U+${code}).`, fix };
}
