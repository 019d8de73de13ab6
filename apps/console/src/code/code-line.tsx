import type { ComponentChild, ComponentChildren, VNode } from 'preact';
import type { SchemaType } from '#libs/client';
import { tokensOf, type Line, type Token } from './syntax.js';

/** Marks that reorder or hide text could show a reviewer something other than what compiles. */
const UNSEEN = /([\u200b\u202a-\u202e\u2066-\u2069])/;

interface Props {
  type: SchemaType;
  line: Line;
  /** The line that it replaces, or that replaces it. What differs is marked. */
  counterpart?: Line;
}

export function CodeLine({ type, line, counterpart }: Props): VNode {
  const tokens = tokensOf(type, line);
  const [start, end] = counterpart ? differing(tokens, tokensOf(type, counterpart)) : [0, 0];
  return (
    <code>
      {tokens.slice(0, start).map(coloured)}
      {start < end && <mark>{tokens.slice(start, end).map(coloured)}</mark>}
      {tokens.slice(end).map(coloured)}
    </code>
  );
}

function coloured({ text, kind }: Token): ComponentChild {
  const shown = withUnseenMarks(text);
  return kind ? <span class={`syntax-${kind}`}>{shown}</span> : shown;
}

export function withUnseenMarks(text: string): ComponentChildren {
  return UNSEEN.test(text) ? text.split(UNSEEN).map(spelledOut) : text;
}

function spelledOut(part: string): ComponentChild {
  if (!UNSEEN.test(part)) return part;
  return <span class="badge bad">U+{part.charCodeAt(0).toString(16).toUpperCase()}</span>;
}

/** The tokens between a common start and a common end, unless that is all of them. */
function differing(own: Token[], other: Token[]): [number, number] {
  const shortest = Math.min(own.length, other.length);
  let [head, tail] = [0, 0];
  while (head < shortest && own[head]?.text === other[head]?.text) head++;
  while (head + tail < shortest && own.at(-1 - tail)?.text === other.at(-1 - tail)?.text) tail++;
  return head + tail > 2 ? [head, own.length - tail] : [0, 0];
}
