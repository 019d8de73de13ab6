import type { Finding } from '#libs/formats';
import { Refusal } from '../model/errors.js';
import { about, error, isError, summarize } from '../model/findings.js';
import type { Reader } from '../model/ports.js';
import type { Version } from '../model/types.js';
import type { CheckScope } from '../model/version-history.js';
import { applyRules } from '../policy/team-rules.js';
import type { PreparedVersion } from '../publish/prepare.js';
import type { CompatibilityChecker, CompatibilityResult } from './compatibility-checker.js';
import { checkPath, checkReservedFields, checkRules } from './previous-version.js';
import { checkImport, IMPORT_UNAVAILABLE } from './references.js';

/** Its `row` now holds its findings and its semver label. */
export type CheckedVersion = PreparedVersion & Pick<CompatibilityResult, 'waived' | 'comparisons'>;

export const rowsOf = (versions: CheckedVersion[]): Version[] => versions.map(({ row }) => row);

/** Step two of every write: the one verdict on the versions that a proposal would add. */
export class VersionChecks {
  constructor(private readonly checker: CompatibilityChecker) {}

  async check(
    reader: Reader,
    versions: PreparedVersion[],
    scope: CheckScope,
  ): Promise<CheckedVersion[]> {
    const checked: CheckedVersion[] = [];
    for (const version of versions) {
      const { row, policy, imports, lint, roots } = version;
      const { semver, findings, ...result } = await this.checker.check(reader, version, scope);
      findings.push(
        ...checkReservedFields(version),
        ...(await checkDisabled(reader, version)),
        ...imports.flatMap((imported) => checkImport(imported, scope)),
        ...checkPath(version),
        ...checkRules(version),
        ...applyRules(policy.rules, { ...row, lint, roots }),
      );
      checked.push({ ...version, ...result, row: { ...row, semver, findings } });
    }
    return checked;
  }
}

/** The refusal of versions with at least one error. */
export class ChecksFailed extends Refusal {
  constructor(readonly failed: CheckedVersion[]) {
    const findings = failed.flatMap(({ row }) => about(row.subject, row.findings));
    const breaking = findings.filter(isBlockingBreak);
    const isImport = findings.some(({ rule }) => rule === IMPORT_UNAVAILABLE);
    const isReasonUnused = failed.some((v) => v.breakingReason && v.policy.review === 'none');
    const note = isReasonUnused ? ' A "breakingReason" counts only where review is required.' : '';
    const [code, message] =
      breaking.length > 0
        ? (['incompatible', summarize(breaking) + note] as const)
        : ([isImport ? 'import-unavailable' : 'policy-violation', summarize(findings)] as const);
    super(code, message, { findings });
  }
}

export function isBlockingBreak(finding: Finding): boolean {
  return isError(finding) && finding.breaks.length > 0;
}

/** Publishing a disabled version's schema again would undo an admin's decision. */
async function checkDisabled(
  reader: Reader,
  { history, row }: PreparedVersion,
): Promise<Finding[]> {
  const disabled = history.entries.filter(
    (entry) => entry.disabled && entry.state === 'published' && entry.version !== row.version,
  );
  const same = (await reader.contracts(disabled)).find(
    ({ fingerprint, canonical }) => fingerprint === row.fingerprint && canonical === row.canonical,
  );
  if (same === undefined) return [];
  const message = `This is the schema of version ${same.version}, which an admin has disabled.`;
  const fix = 'Change it, or ask an admin to enable that version.';
  return [error({ rule: 'SCHEMA_DISABLED', path: row.path, message, fix })];
}
