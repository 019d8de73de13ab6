import { Refusal } from '../model/errors.js';
import { loadContract } from '../model/loading.js';
import type { Contract } from '../model/types.js';
import type { Reader } from '../model/ports.js';
import { nameOf } from '../model/subject.js';
import type { Selector } from '../model/selector.js';
import {
  isPublished,
  select,
  type VersionEntry,
  type VersionHistory,
} from '../model/version-history.js';

/** The selected version, in any state, or a refusal that says what there is instead. */
export async function requireEntry(
  reader: Reader,
  history: VersionHistory,
  selector: Selector,
): Promise<VersionEntry> {
  const entry = select(history, selector);
  if (entry !== undefined) return entry;
  const { subject, entries } = history;
  const newest = entries.findLast(({ state }) => state === 'pending') ?? entries.at(-1);
  if (newest === undefined) throw unknownSubject(subject);
  if (!('version' in selector) && !entries.some(isPublished)) {
    const lead = `"${subject}" has no published version. `;
    throw notPublished(await loadContract(reader, newest), lead);
  }
  const wanted =
    'version' in selector
      ? `version ${selector.version}`
      : `version that may be served${selector.line ? ` with the semver ${selector.line}` : ''}`;
  throw new Refusal(
    'version-not-found',
    `"${subject}" has no ${wanted}. Its history lists the versions that it has.`,
  );
}

export function unknownSubject(subject: string): Refusal {
  const message = `There is no subject "${subject}". GET /contracts/subjects lists them.`;
  return new Refusal('subject-not-found', message);
}

export function notPublished(contract: Contract, lead = ''): Refusal {
  const { subject, version, state, proposal } = contract;
  const url = proposal?.pull?.url ?? null;
  const where =
    proposal === null || state === 'deleted' ? '' : `: see ${url ?? `proposal ${proposal.id}`}`;
  const link = proposal && {
    id: proposal.id,
    state: proposal.state,
    url,
    branch: proposal.pull?.branch ?? null,
  };
  return new Refusal(
    'version-not-published',
    `${lead}${nameOf(contract)} is ${state}${where}. To read it anyway, ask for version ${version} with ?preview=true.`,
    { facts: { subject, version, state, proposal: link } },
  );
}
