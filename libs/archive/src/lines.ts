import { damaged } from './documents.js';
import type { ArchiveFile } from './records.js';

/** An archive in transit: one `{path, text}` a line. */
export const ARCHIVE_MEDIA_TYPE = 'application/vnd.contracts.archive+ndjson';
/** How many lines a backup has, for showing progress. */
export const FILE_COUNT_HEADER = 'contracts-archive-files';

const NEWLINE = 0x0a;
const CHUNK_LENGTH = 256 * 1024;
const MAX_LINE_BYTES = 128 * 1024 * 1024;

type Source<Item> = AsyncIterable<Item> | Iterable<Item>;

export async function* toLines(values: Source<unknown>): AsyncGenerator<Buffer> {
  let chunk = '';
  for await (const value of values) {
    chunk += `${JSON.stringify(value)}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield Buffer.from(chunk);
    chunk = '';
  }
  if (chunk !== '') yield Buffer.from(chunk);
}

export async function* linesIn(chunks: Source<Uint8Array>): AsyncGenerator<string> {
  let parts: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    let start = 0;
    for (let end; (end = chunk.indexOf(NEWLINE, start)) !== -1; start = end + 1) {
      yield Buffer.concat([...parts, chunk.subarray(start, end)]).toString();
      [parts, length] = [[], 0];
    }
    parts.push(chunk.subarray(start));
    length += chunk.length - start;
    if (length > MAX_LINE_BYTES) throw damaged('one of its files is too large');
  }
  if (length > 0) yield Buffer.concat(parts).toString();
}

export async function* filesIn(chunks: Source<Uint8Array>): AsyncGenerator<ArchiveFile> {
  for await (const line of linesIn(chunks)) yield fileIn(line);
}

function fileIn(line: string): ArchiveFile {
  try {
    const { path, text } = JSON.parse(line) as Record<string, unknown>;
    if (typeof path === 'string' && typeof text === 'string') return { path, text };
  } catch {
    // Refused below.
  }
  throw damaged('a line of it is not a file\'s "path" and "text" in JSON');
}
