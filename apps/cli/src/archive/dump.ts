import { open } from 'node:fs/promises';
import { SchemasLog, type LogRecord } from './schemas-log.js';

/** A key, which has no nested object, then any separator, then the value or a word for none. */
const KEY_AND_VALUE = /^(\{(?:"(?:[^"\\]|\\.)*"|[^{}"])*\})[^{]*(\{.*)?$/s;
const CONSUMER_FOOTER = /^Processed a total of \d+ messages$/;

/** A file of one record a line, from `kafka-console-consumer` with its keys, or from `kcat -J`. */
export function dumpOrigin(file: string): SchemasLog {
  return new SchemasLog(file, async function* () {
    let number = 0;
    for await (const untrimmed of (await open(file)).readLines()) {
      const [place, line] = [`Line ${++number}`, untrimmed.trim()];
      if (line !== '' && !CONSUMER_FOOTER.test(line)) yield { place, ...recordIn(line) };
    }
  });
}

function recordIn(line: string): Omit<LogRecord, 'place'> {
  const envelope = envelopeIn(line);
  if (typeof envelope?.key === 'string') {
    const { key, payload } = envelope;
    return { key, value: typeof payload === 'string' && payload !== '' ? payload : null };
  }
  const [, key = line, value] = KEY_AND_VALUE.exec(line) ?? [];
  // Anything else after a key is a damaged value, and must not pass for a tombstone.
  const rest = line.slice(key.length);
  return { key, value: value ?? (/^\W*(null)?$/i.test(rest) ? null : rest) };
}

function envelopeIn(line: string): { key?: unknown; payload?: unknown } | null {
  try {
    return JSON.parse(line) as object | null;
  } catch {
    return null;
  }
}
