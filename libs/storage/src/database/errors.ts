import { Refusal } from '#libs/registry';

/** Storage cannot be opened. The message is one line that names the cause and the fix. */
export class StorageError extends Error {}

// SQLSTATE: connection faults, lack of resources, shutdown, a session that ran out of time, and a
// primary that became a standby.
const LOSS = /^(08(?!P01)|53|57P0|25P0[34]|25006)/;
const COLLISION = /^(40001|40P01)$/;
const DATA_EXCEPTION = '22';
const IN_FAILED_TRANSACTION = '25P02';
const LOCK_TIMEOUT = '55P03';
const STATEMENT_TIMEOUT = '57014';

/** The SQLSTATE or system code of an error, which TypeORM copies from the driver's. */
export function codeOf(error: unknown): string {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : '';
}

export function meansLoss(error: unknown): boolean {
  return LOSS.test(codeOf(error));
}

/** A deadlock or a serialization failure: the work was rolled back, and may be tried again. */
export function isCollision(error: unknown): boolean {
  return COLLISION.test(codeOf(error));
}

export function isBadValue(error: unknown): boolean {
  return codeOf(error).startsWith(DATA_EXCEPTION);
}

export function followsFailure(error: unknown): boolean {
  return codeOf(error) === IN_FAILED_TRANSACTION;
}

export function isLockTimeout(error: unknown): boolean {
  return codeOf(error) === LOCK_TIMEOUT;
}

export function isTimeout(error: unknown): boolean {
  return isLockTimeout(error) || codeOf(error) === STATEMENT_TIMEOUT;
}

export function timedOut(cause: unknown): Refusal {
  const message = isLockTimeout(cause)
    ? 'Another change holds a lock that this request needs. Try again shortly.'
    : 'The database took too long to answer. Try again shortly.';
  return Object.assign(new Refusal('database-unavailable', message, { retryAfterSeconds: 2 }), {
    cause,
  });
}

export function unavailable(cause?: unknown): Refusal {
  const refusal = new Refusal(
    'database-unavailable',
    'The database cannot be reached. Try again shortly.',
    { retryAfterSeconds: 1 },
  );
  refusal.cause = cause;
  return refusal;
}

export function isUnavailable(error: unknown): boolean {
  return error instanceof Refusal && error.code === 'database-unavailable';
}
