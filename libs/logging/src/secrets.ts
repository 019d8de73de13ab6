const MASK = '[Redacted]';
const NAMES = [
  'authorization',
  'cookie',
  'password',
  'privateKey',
  'secret',
  'token',
  'adminToken',
  'webhookSecret',
];
const MAX_CAUSES = 4;

const SECRET_KEY = new RegExp(`"(${NAMES.join('|')})":`);

/** Masks the secret fields of a line of JSON, and what looks like a credential anywhere in it. */
export function maskSecrets(line: string): string {
  return (SECRET_KEY.test(line) ? withMaskedFields(line) : line)
    .replace(/(:\/\/[^\s"\\/:@]*:)[^\s"\\/]+@/g, `$1${MASK}@`)
    .replace(/\b(Bearer|Basic) [\w.~+/=-]{16,}/g, `$1 ${MASK}`)
    .replace(/\b(gh[oprsu]|github_pat|crk)_\w{16,}/g, MASK);
}

// pino's `redact` would walk the fields of every line, which costs more than writing it.
function withMaskedFields(line: string): string {
  const masked = (key: string, value: unknown): unknown => (NAMES.includes(key) ? MASK : value);
  return `${JSON.stringify(JSON.parse(line), masked)}\n`;
}

/** Keeps known members only: clients hang requests, headers and SQL parameters on their errors. */
export function serializeError(error: unknown, depth = 0): unknown {
  if (typeof error !== 'object' || error === null) return error;
  const { name, message, code, status, stack, cause } = error as Record<string, unknown>;
  const serializedCause = depth < MAX_CAUSES ? serializeError(cause, depth + 1) : undefined;
  return { type: name, message, code, status, stack, cause: serializedCause };
}
