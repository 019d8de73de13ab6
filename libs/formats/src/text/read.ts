import type { Observation, SchemaType } from '../types.js';
import { cleanText, decodeText, type Decoded } from './decode.js';
import { lostLineBreaksIn } from './line-breaks.js';
import { otherFormatIn } from './recognize.js';
import { refusal } from './refusal.js';

export interface SchemaText {
  text: string;
  /** Why it is not worth compiling. */
  errors: Observation[];
  warnings: Observation[];
}

// protoc accepts an empty file, but one arrives here only by mistake.
const EMPTY = refusal('INVALID_SCHEMA', {
  message: 'The schema is empty.',
  fix: "Send the file's text. With curl, check the name after the @.",
  line: 1,
  column: 1,
});

/** Reads an upload, and catches the slips that a compiler would pass or explain badly. */
export function readSchemaText(schema: string | Uint8Array, schemaType: SchemaType): SchemaText {
  const decoded: Decoded =
    typeof schema === 'string'
      ? { ok: true, text: cleanText(schema), warnings: [] }
      : decodeText(schema, schemaType);
  if (!decoded.ok) return { text: '', errors: decoded.errors, warnings: [] };
  const { text, warnings } = decoded;
  const slip = /\S/.test(text)
    ? (otherFormatIn(text, schemaType) ?? lostLineBreaksIn(text, schemaType))
    : EMPTY;
  return { text, errors: slip ? [slip] : [], warnings };
}
