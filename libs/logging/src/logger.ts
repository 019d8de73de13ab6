import { type DestinationStream, type Logger, pino } from 'pino';
import { build as pretty } from 'pino-pretty';
import { maskSecrets, serializeError } from './secrets.js';

export interface LoggerOptions {
  level: string;
  /** Left out, it is `pretty` on a terminal and `json` elsewhere. */
  format?: 'json' | 'pretty' | undefined;
}

const STANDARD_ERROR = 2;

export const silentLogger: Logger = pino({ level: 'silent' }, { write: () => undefined });

export function createLogger(
  options: LoggerOptions = { level: 'info' },
  destination: DestinationStream = standardError(options),
): Logger {
  return pino(
    {
      level: options.level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { err: serializeError, error: serializeError },
      hooks: { streamWrite: maskSecrets },
    },
    destination,
  );
}

// Written at once, so that the lines before a crash are not lost.
function standardError({ format }: LoggerOptions): DestinationStream {
  const readable = format === undefined ? process.stderr.isTTY : format === 'pretty';
  if (!readable) return pino.destination({ dest: STANDARD_ERROR, sync: true });
  return pretty({
    destination: STANDARD_ERROR,
    sync: true,
    colorize: process.stderr.isTTY && process.stderr.hasColors(),
    ignore: 'pid,hostname',
    singleLine: true,
    translateTime: 'SYS:HH:MM:ss',
  });
}
