import { tokensOf } from '../protobuf/syntax/tokens.js';
import type { Observation, SchemaType } from '../types.js';
import { Lines } from './lines.js';
import { refusal } from './refusal.js';

/** No word boundary comes first: without its line break, a keyword joins the word before it. */
const DECLARATION =
  /(?:message|enum|service|extend)\s+[\w.]+\s*\{|(?:syntax|edition)\s*=\s*["']|import\s+(?:\w+\s+)?["'][^"']+["']\s*;|package\s+[\w.]+\s*;|option\s+[\w.()]+\s*=/;
const COMMENTS = /\/\*[^]*?(?:\*\/|$)|(\/\/[^\n]*)/g;

/** A `//` comment ends only at a line feed. Where that was lost, it hides the code after it. */
export function lostLineBreaksIn(text: string, schemaType: SchemaType): Observation | undefined {
  if (schemaType === 'JSON' || !text.includes('//')) return undefined;
  if (/\r(?!\n)/.test(text)) {
    return schemaType === 'PROTOBUF' ? carriageReturnInComment(text) : undefined;
  }
  return text.includes('\n') ? undefined : commentInJoinedLines(text);
}

function commentInJoinedLines(text: string): Observation | undefined {
  const [comment] = lineCommentsOf(text);
  if (comment === undefined) return undefined;
  const code = Array.from(tokensOf(text), (token) => token.text);
  const count = (brackets: string): number => code.filter((t) => brackets.includes(t)).length;
  const isWhole = code.length > 0 && count('{[') === count('}]');
  if (isWhole && !DECLARATION.test(comment.text)) return undefined;
  return refusal('INVALID_SCHEMA', {
    message: 'The schema has no line breaks, so this "//" comment hides all that follows it.',
    fix: 'Send the file with its line breaks. With curl, use --data-binary @FILE: -d removes them.',
    ...new Lines(text).positionAt(comment.start),
  });
}

function carriageReturnInComment(text: string): Observation | undefined {
  const hidesCode = (comment: string): boolean =>
    comment.split('\r').some((line) => /^\s*(?!\/\/)\S/.test(line));
  const comment = lineCommentsOf(text).find((found) => hidesCode(found.text));
  if (comment === undefined) return undefined;
  return refusal('INVALID_SCHEMA', {
    message: 'This "//" comment ends in a carriage return alone, so it hides the code after it.',
    fix: 'Save the file with LF or CRLF line ends.',
    ...new Lines(text).positionAt(comment.start),
  });
}

function lineCommentsOf(text: string): { text: string; start: number }[] {
  const comments: { text: string; start: number }[] = [];
  let gapStart = 0;
  for (const { start, end } of [...tokensOf(text), { start: text.length, end: text.length }]) {
    for (const { 1: comment, index } of text.slice(gapStart, start).matchAll(COMMENTS)) {
      if (comment !== undefined) comments.push({ text: comment, start: gapStart + index });
    }
    gapStart = end;
  }
  return comments;
}
