import { Refusal } from './errors.js';
import type { Contract, Proposal, VersionKey } from './types.js';
import type { Reader } from './ports.js';
import { indexByVersion, nameOf } from './subject.js';
import { MAX_NUMBER } from './selector.js';
import { VersionHistories, type VersionHistory } from './version-history.js';

export async function loadHistories(
  reader: Reader,
  subjects: Iterable<string>,
  abridged?: readonly string[],
): Promise<VersionHistories> {
  return new VersionHistories(await reader.histories([...new Set(subjects)], abridged));
}

export async function loadHistory(reader: Reader, subject: string): Promise<VersionHistory> {
  return (await loadHistories(reader, [subject])).of(subject);
}

/** For versions that are known to exist. */
export async function loadContracts(
  reader: Reader,
  keys: readonly VersionKey[],
): Promise<(key: VersionKey) => Contract> {
  const find = indexByVersion(await reader.contracts(keys));
  return (key) => {
    const contract = find(key);
    if (contract !== undefined) return contract;
    throw new Refusal('version-not-found', `${nameOf(key)} has been deleted permanently.`);
  };
}

export async function loadContract(reader: Reader, key: VersionKey): Promise<Contract> {
  return (await loadContracts(reader, [key]))(key);
}

export async function findProposal(reader: Reader, id: number): Promise<Proposal | undefined> {
  if (!Number.isInteger(id) || id < 1 || id > MAX_NUMBER) return undefined;
  return (await reader.proposals({ ids: [id] }))[0];
}

export async function loadProposal(reader: Reader, id: number): Promise<Proposal> {
  const proposal = await findProposal(reader, id);
  if (proposal !== undefined) return proposal;
  throw new Refusal('proposal-not-found', 'There is no such proposal. GET /proposals lists them.');
}

export function subjectsOf({ changes }: Pick<Proposal, 'changes'>): string[] {
  return [...new Set(changes.map((change) => change.subject))];
}
