import { listFor, type Caller } from '../../model/access.js';
import { loadHistories } from '../../model/loading.js';
import type { VersionKey } from '../../model/types.js';
import { changePolicy, patchedPolicy, type Policies } from '../../policy/policies.js';
import { indexByVersion, nameOf } from '../../model/subject.js';
import { ConfluentRefusal, ErrorCode, notPermitted } from '../errors.js';
import type { Listed } from '../model.js';
import type { ConfluentWriter, Referrer } from '../ports.js';

/**
 * Deletes soft-deleted versions for good. Their subjects must be locked. Versions that were turned
 * down and import them go too, since they could never be published now.
 */
export async function erase(
  writer: ConfluentWriter,
  caller: Caller,
  versions: readonly Listed[],
): Promise<void> {
  const refusal = await obstacleToErasing(writer, caller, versions);
  if (refusal !== undefined) throw refusal;
  const leaving = new Map<string, VersionKey>();
  for (let next: readonly VersionKey[] = versions; next.length > 0;) {
    for (const key of next) leaving.set(nameOf(key), key);
    next = (await writer.queries.referrers(next)).filter((key) => !leaving.has(nameOf(key)));
  }
  await writer.erase([...leaving.values()]);
  await writer.audit(
    versions.map(({ subject, version, id }) => ({
      actor: caller,
      action: 'version.erase',
      subject,
      before: { state: 'deleted', version, id },
      after: null,
    })),
  );
}

/** As in Confluent's registry, content that comes back without review replaces its deleted entry. */
export async function eraseReplaced(
  writer: ConfluentWriter,
  caller: Caller,
  { subject, id }: Listed,
): Promise<void> {
  await writer.lock([subject]);
  for (const entry of await writer.queries.listVersions(subject)) {
    if (!entry.deleted || entry.id !== id) continue;
    if (!(await obstacleToErasing(writer, caller, [entry]))) await erase(writer, caller, [entry]);
  }
}

async function obstacleToErasing(
  writer: ConfluentWriter,
  caller: Caller,
  versions: readonly Listed[],
): Promise<Error | undefined> {
  const leavesToo = indexByVersion(versions);
  const referrers = (await writer.queries.referrers(versions)).filter(
    (referrer) => !leavesToo(referrer) && (referrer.id !== null || referrer.state === 'pending'),
  );
  if (referrers[0] !== undefined) return stillReferenced(caller, referrers[0].target, referrers);
  const subjects = versions.map(({ subject }) => subject);
  const histories = await loadHistories(writer, subjects);
  const proposalId = versions.map((key) => histories.entry(key)?.open).find(Boolean)?.proposalId;
  if (proposalId === undefined) return undefined;
  return notPermitted(`Proposal ${proposalId} would undelete this. Withdraw it first.`);
}

export function stillReferenced(caller: Caller, target: VersionKey, referrers: Referrer[]): Error {
  const published = referrers.filter(({ id }) => id !== null);
  return new ConfluentRefusal(
    ErrorCode.stillReferenced,
    `One or more references exist to the schema {subject=${target.subject},version=${target.version}}` +
      `${published.length > 0 ? `, from ${listFor(caller, published)}` : ''}. Delete those first.`,
  );
}

/** After a permanent delete. The settings of review are not Confluent's, and so they stay. */
export async function tidyUp(
  writer: ConfluentWriter,
  caller: Caller,
  policies: Policies,
  subject: string,
): Promise<void> {
  const policy = await policies.loadOne(writer, subject);
  if (policy.review === 'none') await writer.renumber(subject);
  if ((await writer.queries.listVersions(subject)).length > 0) return;
  await changePolicy(writer, caller, subject, (own) =>
    patchedPolicy(own, { compatibility: null, confluent: null, mode: null }),
  );
}
