import { MANIFEST, readManifest, type RegistryFacts } from '#libs/archive';
import { Refusal } from '#libs/registry';
import type { Repository } from '#libs/review';
import type { LedgerState, LedgerStore } from '#libs/storage';

export interface LedgerComparison {
  tip: string | null;
  state: LedgerState;
  /** Why the branch must not be written. */
  objection: string | null;
}

const AFRESH = 'To start afresh instead, set CONTRACTS_LEDGER_BRANCH to a new name.';

/** Compares the database with the ledger branch, and sets or lifts the fence accordingly. */
export async function compareLedger(
  store: LedgerStore,
  repository: Repository,
  branch: string,
): Promise<LedgerComparison> {
  const tip = await repository.tip(branch);
  // GitHub also says "no such branch" of a repository that the token cannot see. This throws there.
  if (tip === null) await repository.base();
  // After the tip, so that a commit which another reader has just pushed is known here.
  const state = await store.state();
  const isOurs = tip === null || tip === state.commit || tip === state.attemptedCommit;
  const found = isOurs ? undefined : await registryAt(repository, tip);
  const isSameRegistry = found?.id === state.registryId;
  if (found === undefined || (isSameRegistry && found.revision <= state.vouchedRevision)) {
    await store.clear(state.epoch);
    return { tip, state, objection: null };
  }

  // A registry that was at work before it met this branch has lost nothing.
  if (!isSameRegistry && !state.isEmpty && state.lookedAt !== null) {
    await store.clear(state.epoch);
    const objection =
      `The branch ${branch} is not this registry's ledger, so no ledger is kept. ` +
      'Set CONTRACTS_LEDGER_BRANCH to another name.';
    return { tip, state, objection };
  }
  const objection =
    `This database is ${isSameRegistry ? 'behind' : 'new, but there is already'} the ledger on the ` +
    `branch ${branch}, so it gives out no ids or versions. Check that branch out, and run ` +
    `\`contracts restore\` on the checkout. ${AFRESH}`;
  await store.fence(state.epoch, objection, found);
  return { tip, state, objection };
}

/** Null where the commit holds no manifest that this release can read. */
async function registryAt(repository: Repository, commit: string): Promise<RegistryFacts | null> {
  const blob = (await repository.files(commit, '')).get(MANIFEST);
  if (blob === undefined) return null;
  try {
    return readManifest(Buffer.concat(await repository.blobs([blob])).toString()).registry;
  } catch (error) {
    if (error instanceof Refusal) return null;
    throw error;
  }
}
