import { Refusal } from '#libs/registry';
import type { Transaction } from '../database/index.js';

/** The fence holds the message for writers: why the registry waits, and how to restore it. */
export async function refuseIfFenced(tx: Transaction): Promise<void> {
  const [registry] = await tx.query<{ fence: string | null }>('SELECT fence FROM registry');
  if (registry?.fence) throw new Refusal('restore-needed', registry.fence);
}

/** Runs the work of a transaction that changes the registry. */
export async function unlessFenced<Result>(
  tx: Transaction,
  work: () => Promise<Result>,
): Promise<Result> {
  await refuseIfFenced(tx);
  return work();
}
