import type { Finding } from '#libs/formats';
import type { PreparedVersion } from '../publish/prepare.js';
import { nameOf } from '../model/subject.js';
import {
  isLeaving,
  isPublished,
  type VersionEntry,
  type CheckScope,
} from '../model/version-history.js';
import { error, warning } from '../model/findings.js';

export const IMPORT_UNAVAILABLE = 'IMPORT_UNAVAILABLE';

const RETIRED = ['is retired', 'Import the file that has its types now.'];

/** Whether a stored version can take a new importer. */
export function checkImport(
  { target, place, isRetired, ...reference }: PreparedVersion['imports'][number],
  scope: CheckScope,
): Finding[] {
  const imported = `The import "${reference.name}" is ${nameOf(reference)}, which`;
  const obstacle = isRetired ? RETIRED : whyUnusable(target, scope);
  if (obstacle !== undefined) {
    const [cause, fix] = obstacle;
    return [error({ rule: IMPORT_UNAVAILABLE, ...place, message: `${imported} ${cause}.`, fix })];
  }
  if (!target?.deprecation) return [];
  const { reason, successor } = target.deprecation;
  const message = `${imported} is deprecated: ${reason}`;
  const fix = successor === null ? 'Stop importing it.' : `Import ${successor} instead.`;
  return [warning({ rule: 'IMPORT_DEPRECATED', ...place, message, fix })];
}

function whyUnusable(
  target: VersionEntry | undefined,
  scope: CheckScope,
): [cause: string, fix: string] | undefined {
  const another = 'Import another version, by "references".';
  if (target?.state === 'pending') {
    return [
      `is pending in proposal ${target.open?.proposalId}`,
      `Wait until it is merged, or give that file "supersedes": ${target.version} to replace that proposal.`,
    ];
  }
  if (target === undefined || !isPublished(target)) {
    return [`is ${target?.state ?? 'gone'}`, another];
  }
  if (target.disabled) return ['is disabled', another];
  if (scope === 'open' && isLeaving(target)) {
    return [
      `proposal ${target.open?.proposalId} would delete`,
      `Withdraw that proposal. Or: ${another}`,
    ];
  }
  return undefined;
}
