import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Finding, SchemaEngine } from '#libs/formats';
import { chunks } from '../model/chunks.js';
import { Refusal } from '../model/errors.js';
import { about, error, isError, summarize } from '../model/findings.js';
import type { Reader } from '../model/ports.js';
import type { Version } from '../model/types.js';
import { isPublished, type CheckScope } from '../model/version-history.js';
import type { ContentChecks } from '../policy/content-checks.js';
import { applyRules, gradeDoubts } from '../policy/team-rules.js';
import type { PreparedVersion } from '../publish/prepare.js';
import { checkPathTaken, checkRedefinitions } from '../tree/clashes.js';
import type { Declarations } from '../tree/declarations.js';
import type { ImporterChecks } from '../tree/importers.js';
import type { MoveChecks } from '../tree/moves.js';
import { repeatedFindings } from '../tree/repeats.js';
import type { CheckedRetirement, Retirement } from '../tree/retirement.js';
import { Survey, type TreeChanges } from '../tree/survey.js';
import { checkInUse } from '../usage/in-use.js';
import type { Grades } from './grading.js';
import type { CompatibilityChecker, CompatibilityResult } from './compatibility-checker.js';
import { checkPath, checkReservedFields, checkRules } from './previous-version.js';
import { checkImport, IMPORT_UNAVAILABLE } from './references.js';

/** Its `row` now holds its findings and its semver label. */
export type CheckedVersion = PreparedVersion & Pick<CompatibilityResult, 'waived' | 'comparisons'>;

export const rowsOf = (versions: CheckedVersion[]): Version[] => versions.map(({ row }) => row);

export interface CheckedChanges {
  versions: CheckedVersion[];
  retirements: CheckedRetirement[];
}

export interface CheckParts {
  engine: SchemaEngine;
  compatibility: CompatibilityChecker;
  declarations: Declarations;
  moves: MoveChecks;
  importers: ImporterChecks;
  content: ContentChecks;
}

/** Versions are checked in groups, so that their comparisons reach a worker in one message. */
const VERSIONS_AT_ONCE = 32;

/** Step three of every write: the one verdict on what a proposal would add and retire. */
export class VersionChecks {
  constructor(private readonly parts: CheckParts) {}

  /** For versions alone. Its findings name no other contract. */
  async check(
    reader: Reader,
    versions: PreparedVersion[],
    scope: CheckScope,
  ): Promise<CheckedVersion[]> {
    const changes = { versions, retirements: [], mayName: () => false };
    return (await this.checkAll(reader, changes, scope)).versions;
  }

  async checkAll(reader: Reader, changes: TreeChanges, scope: CheckScope): Promise<CheckedChanges> {
    const { declarations, moves, importers } = this.parts;
    const survey = await Survey.of(reader, declarations, changes);
    const versions: [PreparedVersion, CompatibilityResult][] = [];
    const total = changes.versions.length;
    for (const next of chunks(changes.versions, VERSIONS_AT_ONCE)) {
      const results = await Promise.all(
        next.map((v) => this.checkVersion(reader, survey, v, scope)),
      );
      for (const [index, v] of next.entries())
        versions.push([v, results[index] as CompatibilityResult]);
      changes.onProgress?.({ step: 'check', done: versions.length, total });
      // Other requests get their turn during a long batch.
      if (versions.length < total) await nextTurn();
    }
    const retirements: [Retirement, Grades][] = [];
    for (const retirement of changes.retirements) {
      const grades = await moves.checkRetirement(reader, survey, retirement);
      const { policy, history } = retirement;
      grades.findings.push(
        ...(await checkInUse(reader, policy, history.entries.filter(isPublished))),
      );
      retirements.push([retirement, grades]);
    }

    const broken = await importers.check(reader, survey.fileChanges(), changes.mayName);
    const repeated = repeatedFindings([...versions, ...retirements].map(([, grades]) => grades));
    const findingsOf = ({ subject, path }: Version, { findings, causes }: Grades): Finding[] => [
      ...findings
        .filter((finding) => !repeated.has(finding))
        .map((finding) => (causes.has(finding) ? survey.withoutSecrets(finding, path) : finding)),
      ...(broken.get(subject) ?? []),
    ];
    return {
      versions: versions.map(([version, result]) => {
        const { semver, waived, comparisons } = result;
        const row = {
          ...version.row,
          semver,
          findings: gradeDoubts(version.policy.rules, findingsOf(version.row, result)),
        };
        return { ...version, waived, comparisons, row };
      }),
      retirements: retirements.map(([retirement, grades]) => {
        const row = { ...retirement.row, findings: findingsOf(retirement.row, grades) };
        return { ...retirement, waived: grades.waived, row };
      }),
    };
  }

  private async checkVersion(
    reader: Reader,
    survey: Survey,
    version: PreparedVersion,
    scope: CheckScope,
  ): Promise<CompatibilityResult> {
    const { compatibility, moves } = this.parts;
    const related = await moves.relatedTo(reader, survey, version.row.subject);
    const result = await compatibility.check(reader, version, scope, related);
    const grades = [result, ...(await moves.checkLeftBehind(reader, survey, version))];
    const waived = grades.flatMap((each) => each.waived);
    const broken = waived.length > 0 ? version.history.entries.filter(isPublished) : [];
    const findings = [
      ...grades.flatMap((each) => each.findings),
      ...(await checkInUse(reader, version.policy, broken)),
      ...checkReservedFields(version),
      ...(await checkDisabled(reader, version)),
      ...version.imports.flatMap((imported) => checkImport(imported, scope)),
      ...checkPath(version),
      ...checkRules(version),
      ...(await this.checkText(reader, survey, version)),
    ];
    const causes = new Map(grades.flatMap((each) => [...each.causes]));
    return { ...result, findings, causes, waived };
  }

  /** A follower's text was judged when it was new, and a dependency's style is its author's. */
  private async checkText(
    reader: Reader,
    survey: Survey,
    version: PreparedVersion,
  ): Promise<Finding[]> {
    const { row, policy, lint, roots, follows, dependency } = version;
    const isInTree = survey.added.get(row.subject)?.schema.digest === row.digest;
    const pathTaken = isInTree ? checkPathTaken(survey, version) : [];
    if (follows !== undefined) return pathTaken;
    const remarks = [
      ...applyRules(policy.rules, { ...row, lint, roots }),
      ...(await this.parts.content.check(reader, version)),
    ];
    return [
      ...(dependency ? remarks.filter(isError) : remarks),
      ...pathTaken,
      ...(isInTree ? await checkRedefinitions(this.parts.engine, survey, version) : []),
    ];
  }
}

/** The refusal of versions with at least one error. */
export class ChecksFailed extends Refusal {
  constructor(
    readonly failed: CheckedVersion[],
    retirements: CheckedRetirement[] = [],
  ) {
    const all = [...failed, ...retirements];
    const findings = all.flatMap(({ row }) => about(row.subject, row.findings));
    const breaking = findings.filter(isBlockingBreak);
    const isImport = findings.some(({ rule }) => rule === IMPORT_UNAVAILABLE);
    const isReasonUnused = all.some((v) => v.breakingReason && v.policy.review === 'none');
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
