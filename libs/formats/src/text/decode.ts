import iconv from 'iconv-lite';
import { isUtf8 } from 'node:buffer';
import { tokensOf } from '../protobuf/syntax/tokens.js';
import type { Observation, SchemaType } from '../types.js';
import { Lines } from './lines.js';
import { refusal } from './refusal.js';

export type Decoded =
  { ok: true; text: string; warnings: Observation[] } | { ok: false; errors: Observation[] };

const SAVE_AS_UTF8 = 'Save the file as UTF-8.';
const SAMPLE_LENGTH = 40;

/** A schema starts with ASCII, so zero bytes give away a wide encoding that has no mark. */
const WIDE_ENCODINGS = [
  { encoding: 'UTF-32LE', unit: 4, start: /^(fffe0000|..000000..000000)/ },
  { encoding: 'UTF-32BE', unit: 4, start: /^(0000feff|000000..000000)/ },
  { encoding: 'UTF-16LE', unit: 2, start: /^(fffe|..00..00)/ },
  { encoding: 'UTF-16BE', unit: 2, start: /^(feff|00..00)/ },
];

/** For text that came inside JSON. */
export function cleanText(text: string): string {
  return text.replace(/^\uFEFF+/, '');
}

/** Reads a file as an editor may have saved it, and warns wherever its encoding was guessed. */
export function decodeText(bytes: Uint8Array, schemaType: SchemaType): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const wide = WIDE_ENCODINGS.find(({ start }) => start.test(buffer.toString('hex', 0, 8)));
  if (wide && buffer.length % wide.unit !== 0) {
    const message = `The file starts as ${wide.encoding}, but ends in the middle of a character.`;
    return { ok: false, errors: [refusal('TEXT_ENCODING', { message, fix: SAVE_AS_UTF8 })] };
  }
  if (!wide) return isUtf8(buffer) ? accept(buffer.toString()) : decodeLegacy(buffer, schemaType);
  const text = iconv.decode(buffer, wide.encoding, { stripBOM: false });
  if (text.startsWith('\uFEFF')) return accept(text);
  const message = `The file has no byte-order mark, and was read as ${wide.encoding} by its zero bytes.`;
  return accept(text, guessed(message, wide.encoding));
}

/** A character that no format accepts and no database stores. */
export function forbiddenCharacterIn(text: string): Observation | undefined {
  const offset = text.isWellFormed() ? text.indexOf('\0') : text.search(/\p{Surrogate}/u);
  if (offset < 0) return undefined;
  const cause =
    text[offset] === '\0'
      ? 'a NUL character: it is binary, or UTF-16 that was read as UTF-8'
      : 'half of a surrogate pair, which is no character';
  return refusal('TEXT_ENCODING', {
    message: `The text holds ${cause}.`,
    fix: 'Remove it, and save the file as UTF-8.',
    ...new Lines(text).positionAt(offset),
  });
}

function guessed(message: string, encoding: string): Observation {
  const fix = `Save the file as UTF-8: choose that in your editor, or run \`iconv -f ${encoding} -t UTF-8\`.`;
  return { rule: 'ENCODING_GUESSED', breaks: [], message, fix };
}

function accept(decoded: string, ...warnings: Observation[]): Decoded {
  // protoc ends a comment only at a line feed, so carriage returns alone would hide the file.
  const text = cleanText(decoded.includes('\n') ? decoded : decoded.replaceAll('\r', '\n'));
  const error = forbiddenCharacterIn(text);
  return error ? { ok: false, errors: [error] } : { ok: true, text, warnings };
}

/** A file cannot tell its code page, so Windows-1252 is assumed for comments and nothing else. */
function decodeLegacy(buffer: Buffer, schemaType: SchemaType): Decoded {
  const bytes = buffer.toString('latin1').replace(/^\xEF\xBB\xBF/, '');
  const meaningful =
    schemaType === 'PROTOBUF'
      ? tokensOf(bytes.includes('\n') ? bytes : bytes.replaceAll('\r', '\n'))
      : [{ text: bytes, start: 0 }];
  for (const { text, start } of meaningful) {
    const offset = firstLegacyByteIn(text);
    if (offset !== undefined) return ambiguous(bytes, start + offset);
  }
  const offset = firstLegacyByteIn(bytes) ?? 0;
  const [sample] = decodeRuns(bytes.slice(offset, offset + SAMPLE_LENGTH)).split(/[\r\n]/);
  const message =
    `The file is not UTF-8, so its comments were read as Windows-1252: ${JSON.stringify(sample)}. ` +
    'If it was saved in another code page, such as Windows-1251 or Windows-1253, they are garbled.';
  const { line } = new Lines(bytes).positionAt(offset);
  return accept(decodeRuns(bytes), { ...guessed(message, 'ITS-CODE-PAGE'), line });
}

function firstLegacyByteIn(bytes: string): number | undefined {
  for (const { 0: run, index } of bytes.matchAll(/[\x80-\xFF]+/g)) {
    if (!isUtf8(Buffer.from(run, 'latin1'))) return index;
  }
  return undefined;
}

function decodeRuns(bytes: string): string {
  return bytes.replace(/[\x80-\xFF]+/g, decodeRun);
}

/** Two editors may have worked on one file, so what is valid UTF-8 stays so. */
function decodeRun(run: string): string {
  const bytes = Buffer.from(run, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, 'windows-1252');
}

function ambiguous(bytes: string, offset: number): Decoded {
  const byte = bytes.charCodeAt(offset).toString(16).toUpperCase();
  const guess = decodeRun(bytes.charAt(offset));
  const error = refusal('TEXT_ENCODING', {
    message: `The file is not UTF-8: byte 0x${byte} is "${guess}" in Windows-1252, but means something else in other code pages.`,
    fix: SAVE_AS_UTF8,
    ...new Lines(bytes).positionAt(offset),
  });
  return { ok: false, errors: [error] };
}
