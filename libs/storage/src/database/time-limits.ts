// Every wait on PostgreSQL, in milliseconds. docs/guides/deployment.md lists them for operators.

/** For each host, unless `connect_timeout` says otherwise. */
export const CONNECT_TIMEOUT_MS = 5000;

/** The server ends a session that holds a lock or a transaction and says nothing for this long. */
export const LEASE_MS = 12_000;

/** These two hold where the server, the role or `options` sets none. */
export const STATEMENT_TIMEOUT_MS = 30_000;
export const LOCK_TIMEOUT_MS = 5000;

/** For a statement of a migration, a restore or a backup. */
export const LONG_STATEMENT_TIMEOUT_MS = 600_000;

/** How long a write keeps trying for rows that others have locked. It outlasts a lease. */
export const BLOCKED_WRITE_MS = 18_000;

const STEP_MS = 250;

/**
 * Calls `action` after `ms`, not counting a stall of this process, during which an answer may have
 * arrived unread. Gives the way to cancel.
 */
export function afterWaiting(ms: number, action: () => void): () => void {
  let stepsLeft = ms / STEP_MS;
  const steps = setInterval(() => {
    if ((stepsLeft -= 1) > 0) return;
    clearInterval(steps);
    action();
  }, STEP_MS);
  return () => clearInterval(steps);
}
