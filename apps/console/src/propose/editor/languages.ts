import { json } from '@codemirror/lang-json';
import { StreamLanguage } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import type { SchemaType } from '#libs/client';
import { scan } from '../../code/syntax.js';

const protobuf = StreamLanguage.define({
  startState: () => ({ inComment: false, depth: 0 }),
  token(stream, state) {
    const { text, kind, inComment } = scan('PROTOBUF', stream.string, stream.pos, state.inComment);
    stream.pos += text.length;
    state.inComment = inComment;
    if (kind === undefined) state.depth += Number(text === '{') - Number(text === '}');
    return kind ?? null;
  },
  indent: ({ depth }, rest, { unit }) => Math.max(0, depth - Number(rest.startsWith('}'))) * unit,
  languageData: { commentTokens: { line: '//' }, indentOnInput: /^\s*\}$/ },
});

export function languageOf(type: SchemaType): Extension {
  return type === 'PROTOBUF' ? protobuf : json();
}
