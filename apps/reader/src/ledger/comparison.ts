import { MANIFEST, readManifest, type Manifest } from '#libs/archive';
import { Refusal } from '#libs/registry';
import type { Repository } from '#libs/review';
import type { LedgerState } from '#libs/storage';
import { signatureOf } from './signature.js';

export interface LedgerTip {
  commit: string;
  manifest: Manifest;
  manifestText: string;
  /** The id of each file's blob, by path. */
  blobs: Map<string, string>;
}

export type LedgerComparison =
  /** There is no branch, or the database holds all that it does. */
  | { kind: 'ours'; tip: string | null; unconfirmedRevision?: number }
  /** This registry's ledger, further on than the database. */
  | { kind: 'ahead'; tip: LedgerTip; isSigned: boolean }
  /** Another registry's ledger, or no ledger at all. */
  | { kind: 'foreign'; tip: LedgerTip | null };

export async function compareLedger(
  state: LedgerState,
  repository: Repository,
  branch: string,
): Promise<LedgerComparison> {
  const commit = await repository.tip(branch);
  // GitHub also says "no such branch" of a repository that the token cannot see. This throws there.
  if (commit === null) await repository.base();
  if (commit === null || commit === state.commit) return { kind: 'ours', tip: commit };

  const tip = await readTip(repository, commit);
  if (tip?.manifest.registry.id !== state.registryId) return { kind: 'foreign', tip };
  const { sum, registry } = tip.manifest;
  if (state.attemptedSums.includes(sum)) {
    return { kind: 'ours', tip: commit, unconfirmedRevision: registry.revision };
  }
  if (registry.revision <= state.vouchedRevision) return { kind: 'ours', tip: commit };
  const message = await repository.message(commit);
  const isSigned = message.includes(signatureOf(state.signingKey, tip.manifestText));
  return { kind: 'ahead', tip, isSigned };
}

/** Null where the commit holds no manifest that this release can read. */
async function readTip(repository: Repository, commit: string): Promise<LedgerTip | null> {
  const blobs = await repository.files(commit, '');
  const blob = blobs.get(MANIFEST);
  if (blob === undefined) return null;
  const manifestText = Buffer.concat(await repository.blobs([blob])).toString();
  try {
    return { commit, manifest: readManifest(manifestText), manifestText, blobs };
  } catch (error) {
    if (error instanceof Refusal) return null;
    throw error;
  }
}
