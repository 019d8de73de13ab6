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

export const SECRET_FIELDS = NAMES.flatMap((name) => [name, `*.${name}`, `*.*.${name}`]);

/** Masks what looks like a credential anywhere in a line of JSON, which stays valid. */
export function maskSecrets(line: string): string {
  return line
    .replace(/(:\/\/[^\s"\\/:@]*:)[^\s"\\/]+@/g, `$1${MASK}@`)
    .replace(/\b(Bearer|Basic) [\w.~+/=-]{16,}/g, `$1 ${MASK}`)
    .replace(/\b(gh[oprsu]|github_pat|crk)_\w{16,}/g, MASK);
}

/** Keeps known members only: clients hang requests, headers and SQL parameters on their errors. */
export function serializeError(error: unknown, depth = 0): unknown {
  if (typeof error !== 'object' || error === null) return error;
  const { name, message, code, status, stack, cause } = error as Record<string, unknown>;
  const serializedCause = depth < MAX_CAUSES ? serializeError(cause, depth + 1) : undefined;
  return { type: name, message, code, status, stack, cause: serializedCause };
}
