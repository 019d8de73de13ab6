import type { Finding } from '#libs/formats';
import { warning } from '../model/findings.js';
import { groupBy } from '../model/group-by.js';
import type { Reader } from '../model/ports.js';
import { indexByVersion } from '../model/subject.js';
import type { Change, VersionKey } from '../model/types.js';
import { isPublished } from '../model/version-history.js';
import type { RegistryState } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { Usage } from './ports.js';

export const IN_USE = 'IN_USE';

const CLIENTS_NAMED = 25;
/** GitHub takes no more reviewers than this. */
const OWNERS_ASKED = 15;

const CAVEAT =
  'Tell their owners first. Kafka clients keep a schema for as long as they run, so "last seen" is ' +
  'about their last start, and a client that is not named may still use it.';

/** The uses of some versions, and of all that imports them. The most recent come first. */
async function usageAffectedBy(reader: Reader, keys: readonly VersionKey[]): Promise<Usage[]> {
  if (keys.length === 0) return [];
  return reader.usage.ofVersions([...keys, ...(await reader.importers(keys, 'transitive'))]);
}

/** Names the clients that a change to some versions of one subject would reach. */
export async function checkInUse(
  reader: Reader,
  { rules }: Policy,
  keys: readonly VersionKey[],
): Promise<Finding[]> {
  const severity = rules.lint?.[IN_USE] ?? 'warning';
  if (severity === 'off') return [];
  const byClient = groupBy(await usageAffectedBy(reader, keys), ({ client }) => client);
  if (byClient.size === 0) return [];
  const touchedAt = indexByVersion(keys);
  // In a fixed order, so that a pull request is not rewritten whenever a client starts.
  const named = [...byClient.values()]
    .slice(0, CLIENTS_NAMED)
    .map((uses) => describe(uses, touchedAt))
    .sort();
  if (byClient.size > named.length) named.push(`and ${byClient.size - named.length} more`);
  const message = `It is in use by ${named.join('; ')}.`;
  return [{ ...warning({ rule: IN_USE, message, fix: CAVEAT }), severity }];
}

/** It names no importing subject, since anyone who reads the proposal reads this. */
function describe(uses: Usage[], isTouched: (key: VersionKey) => unknown): string {
  const [{ client, lastSeenAt }] = uses as [Usage];
  const roles = [...new Set(uses.map(({ role }) => role))].sort().reverse().join(' and ');
  const versions = [...new Set(uses.filter(isTouched).map(({ version }) => version))].sort(
    (a, b) => a - b,
  );
  const what = versions.length === 0 ? 'through an import' : `of version ${versions.join(', ')}`;
  return `"${client}" (${roles} ${what}, last seen ${lastSeenAt.toISOString().slice(0, 10)})`;
}

/** The owners of the clients that a proposal would reach, where a policy asks them to review. */
export async function ownersToAsk(
  { reader, histories, policyOf }: RegistryState,
  changes: readonly Change[],
): Promise<string[]> {
  const touched = changes.flatMap((change): VersionKey[] => {
    if (!policyOf(change.subject).reviewByClientOwners) return [];
    if (change.action === 'delete') return [change];
    const reachesAll = change.action === 'retire' || change.waivers.length > 0;
    return reachesAll ? histories.of(change.subject).entries.filter(isPublished) : [];
  });
  const owners = (await usageAffectedBy(reader, touched)).flatMap(({ owner }) => owner ?? []);
  return [...new Set(owners)].slice(0, OWNERS_ASKED).sort();
}
