import type { Finding } from '#libs/formats';
import type { CheckedVersion } from '../checks/version-checks.js';
import type { Compiled } from '../compile/compiler.js';
import type { Plan } from '../compile/plan.js';
import { error, passes } from '../model/findings.js';
import type { Change, Version, VersionKey } from '../model/types.js';
import { isLintRule } from '../policy/team-rules.js';
import type { CheckedRetirement } from '../tree/retirement.js';

export interface DryRun {
  plan: Plan;
  faults: Compiled['faults'];
  checked: CheckedVersion[];
  retirements: CheckedRetirement[];
  /** As a proposal would hold them. */
  changes: Change[];
  /** Warnings about files that are no part of the change. */
  findings: Finding[];
}

export interface CheckReport {
  action: 'add' | 'retire';
  subject: string;
  ok: boolean;
  findings: Finding[];
  version: number | null;
  semver: string | null;
  unchanged: boolean;
  follows?: VersionKey[];
}

export interface BatchReport extends Pick<DryRun, 'changes' | 'findings'> {
  /** Imports first, and then the retirements. */
  contracts: CheckReport[];
}

type Reported = Pick<Version, 'subject' | 'version' | 'semver' | 'findings'>;

const IMPORT_FAILED = error({
  rule: 'IMPORT_FAILED',
  message: 'It was not checked, because a file that it imports has errors.',
  fix: 'Mend that file first.',
});

export function reportOf(run: DryRun, untouched: readonly Reported[] = []): BatchReport {
  const { plan, faults, checked, retirements, changes, findings } = run;
  const bySubject = new Map(checked.map((version) => [version.row.subject, version]));
  const files = plan.files.map(({ submission: { subject }, existing }): CheckReport => {
    if (existing !== undefined) return reportOnUnchanged(existing);
    const { row, follows } = bySubject.get(subject) ?? {};
    if (row !== undefined) return { ...reportOn('add', row), ...(follows && { follows }) };
    const found = faults.get(subject) ?? [];
    const errors = found.length > 0 ? found : [IMPORT_FAILED];
    const unchecked = { version: null, semver: null, unchanged: false };
    return { action: 'add', subject, ok: false, findings: errors, ...unchecked };
  });
  const retired = retirements.map(({ row }) => reportOn('retire', row));
  return {
    contracts: [...untouched.map(reportOnUnchanged), ...files, ...retired],
    changes,
    findings,
  };
}

function reportOnUnchanged(stored: Reported): CheckReport {
  const findings = stored.findings.filter(({ rule }) => !isLintRule(rule));
  return { ...reportOn('add', { ...stored, findings }), unchanged: true };
}

function reportOn(action: CheckReport['action'], row: Reported): CheckReport {
  const { subject, findings, version, semver } = row;
  return { action, subject, ok: passes(findings), findings, version, semver, unchanged: false };
}
