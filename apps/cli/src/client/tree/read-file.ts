import fs from 'node:fs';
import path from 'node:path';
import type { SchemaType } from '#libs/client';
import { decodeText, jsonSchemaTypeOf, parseLeniently } from '#libs/formats';
import { Failure, UsageError } from '../shell/failures.js';
import { InvalidFiles, type SavedFile } from './source.js';

export { EXTENSIONS, parseLeniently, typeByExtension } from '#libs/formats';

/** Far over the server's limit, whatever the encoding. It keeps a wrong file out of memory. */
const MOST_BYTES = 32 * 1024 * 1024;

/** From the working folder where the file is below it, which editors and annotations can follow. */
export function shown(file: string): string {
  const name = isInside(process.cwd(), file) ? path.relative('.', file) || '.' : file;
  return name.split(path.sep).join('/');
}

export function isInside(folder: string, file: string): boolean {
  const route = path.relative(folder, file);
  return route.split(path.sep)[0] !== '..' && !path.isAbsolute(route);
}

export function statOf(file: string): fs.Stats {
  const stat = fs.statSync(file, { throwIfNoEntry: false });
  if (stat === undefined) throw new UsageError(`${shown(file)} does not exist. Check the name.`);
  return stat;
}

/** Reads a named file, a pipe too, or standard input for `-`. */
export async function readInput(file: string): Promise<Buffer> {
  if (file !== '-' && statOf(file).isDirectory()) {
    throw new UsageError(`${shown(file)} is a folder. Name a file, or use \`contracts push\`.`);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of file === '-' ? process.stdin : fs.createReadStream(file)) {
    chunks.push(chunk as Buffer);
    size += (chunk as Buffer).length;
    if (size > MOST_BYTES) throw tooLarge(file);
  }
  return Buffer.concat(chunks);
}

export function readSaved(file: string, schemaType: SchemaType): SavedFile {
  if (statOf(file).size > MOST_BYTES) throw tooLarge(file);
  return decode(shown(file), fs.readFileSync(file), schemaType);
}

/** With the server's own decoder, so that both read a file alike. */
export function decode(file: string, bytes: Uint8Array, schemaType: SchemaType): SavedFile {
  const decoded = decodeText(bytes, schemaType);
  if (!decoded.ok) throw new InvalidFiles(...decoded.errors.map((error) => ({ ...error, file })));
  const warnings = decoded.warnings.map((found) => ({
    ...found,
    severity: 'warning' as const,
    file,
  }));
  const saved = { file, text: decoded.text, warnings };
  return saved;
}

/** Which kind of schema a JSON text is, if any. It may be cut short or badly encoded. */
export function typeByContent(bytes: Buffer): SchemaType | undefined {
  const decoded = decodeText(bytes, 'JSON');
  return jsonSchemaTypeOf(parseLeniently(decoded.ok ? decoded.text : bytes.toString('latin1')));
}

export function unlessTooDeep<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function isSmallEnough(file: string): boolean {
  return statOf(file).size <= MOST_BYTES;
}

function tooLarge(file: string): Failure {
  return new Failure('too-large', `${shown(file)} is too large to be a schema. Leave it out.`);
}
