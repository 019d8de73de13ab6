import { Refusal } from '#libs/registry';
import { prepared, type Transaction } from '../database/index.js';
import { SchemaIdEntity } from '../registry/context.entity.js';
import { leaveGap, resumeProposalIds } from './gap.js';
import { onlyRow } from './snapshot.js';

interface Standing {
  /** The message for writers: why the registry waits, and how to restore it. */
  fence: string | null;
  isContinuous: boolean;
  isLedgerKept: boolean;
  hasSeenLedger: boolean;
}

const ADVICE =
  'Try again shortly, and check that a reader is running and can reach the repository.';
const MAY_BE_BEHIND =
  'The database has crashed, failed over or been restored, so it takes no writes until a reader ' +
  `has compared it with the ledger. ${ADVICE}`;
const NEW_DATABASE =
  'The database is new, so it gives no ids until a reader has looked for a ledger. ' + ADVICE;

/** Throws unless the registry may be changed. */
export function refuseIfFenced(tx: Transaction): Promise<void> {
  return unlessFenced(tx, () => Promise.resolve());
}

/** Runs the work of a transaction that changes the registry, where it can give no id twice. */
export async function unlessFenced<Result>(
  tx: Transaction,
  work: () => Promise<Result>,
): Promise<Result> {
  const { fence, isContinuous, isLedgerKept, hasSeenLedger } = await onlyRow<Standing>(
    tx,
    prepared(`SELECT fence, is_continuous() AS "isContinuous", kept AS "isLedgerKept",
       looked_at IS NOT NULL AS "hasSeenLedger" FROM registry, ledger`),
  );
  if (fence !== null) throw restoreNeeded(fence);
  if (!isContinuous && isLedgerKept) throw restoreNeeded(MAY_BE_BEHIND);
  if (!isContinuous) await resumeWithoutLedger(tx);
  if (hasSeenLedger || !isLedgerKept) return work();

  const countIds = (): Promise<number> => tx.manager.count(SchemaIdEntity);
  const [before, result] = [await countIds(), await work()];
  if ((await countIds()) > before) throw restoreNeeded(NEW_DATABASE);
  return result;
}

/** Nothing can say what was lost, so the first writer leaves a gap. */
async function resumeWithoutLedger(tx: Transaction): Promise<void> {
  await tx.query('SELECT FROM ledger FOR UPDATE');
  const stillNeeded = await tx.query('SELECT WHERE NOT is_continuous()');
  if (stillNeeded.length === 0) return;
  await leaveGap(tx);
  await resumeProposalIds(tx);
}

function restoreNeeded(message: string): Refusal {
  return new Refusal('restore-needed', message, { retryAfterSeconds: 1 });
}
