import {
  RefusedError,
  type Change,
  type CheckResult,
  type Finding,
  type Submission,
} from '#libs/client';
import { EXIT } from '../shell/failures.js';
import { printFindings, tally, type LocatedFinding } from '../shell/findings.js';
import { count, type Output } from '../shell/output.js';
import { locate, type References, type Source } from '../tree/source.js';

/** The server's finding for a file whose import has errors. One mistake can cause hundreds. */
const IMPORT_FAILED = 'IMPORT_FAILED';

const FOLLOWERS_SHOWN = 3;

export type Locator = (finding: Finding) => LocatedFinding;

export function submissionOf(
  { subject, schemaType, path, text, references }: Source & { references: References },
  breakingReason: string | undefined,
): Submission {
  return { subject, schemaType, path, schema: text, references, breakingReason };
}

/** @param replacing how this command replaces a pending version, given its number. */
export function locatorFor(
  sources: readonly Source[],
  replacing: (version: string) => string,
): Locator {
  return (finding) => {
    const way = /(?:give that file|submit with) "supersedes": (\d+)/;
    const fix = finding.fix?.replace(way, (_, version: string) => replacing(version));
    return locate({ ...finding, fix }, sources);
  };
}

/** Makes the findings of a refusal point at the user's files. */
export function locating<Result>(locator: Locator, request: Promise<Result>): Promise<Result> {
  return request.catch((error: unknown) => {
    if (!(error instanceof RefusedError) || error.findings.length === 0) throw error;
    throw new RefusedError({ ...error.problem, findings: error.findings.map(locator) });
  });
}

export function located(result: CheckResult, locator: Locator): CheckResult {
  const { subject, findings } = result;
  return { ...result, findings: findings.map((finding) => locator({ ...finding, subject })) };
}

/** The findings of an unchanged file were seen when it was submitted. */
export function printVerdicts(
  out: Output,
  results: readonly CheckResult[],
  further: readonly Finding[] = [],
): void {
  const changed = results.filter(({ unchanged }) => !unchanged);
  const findings = changed
    .flatMap((result) => result.findings)
    .concat(further)
    .filter(({ rule }) => rule !== IMPORT_FAILED);
  printFindings(out, findings);
  const isFolded = ({ ok, follows }: CheckResult): boolean => ok && follows !== undefined;
  out.table(
    ['SUBJECT', 'VERDICT', 'VERSION', 'SEMVER'],
    results
      .filter((result) => !isFolded(result))
      .map((result) => {
        const { subject, ok, version, semver } = result;
        return [
          subject,
          verdictOf(result),
          ...[version, semver].map((value) => String((ok && value) || '-')),
        ];
      }),
  );
  printFollowers(out, results.filter(isFolded));
  const summary = `${changed.length} changed, ${results.length - changed.length} unchanged; ${tally(findings)}. Nothing was stored.`;
  out.line(results.every(({ ok }) => ok) ? ['green', 'Passed: '] : ['red', 'Failed: '], summary);
}

/** One line for all the files whose only change is that an import has moved on. */
export function printFollowers(
  out: Output,
  changes: readonly Pick<Change, 'subject' | 'follows'>[],
): void {
  const names = changes.flatMap(({ subject, follows }) => (follows ? [subject] : []));
  if (names.length === 0) return;
  const more = names.length - FOLLOWERS_SHOWN;
  const shown = names.slice(0, FOLLOWERS_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
  out.line(`${count(names.length, 'follower')}, with the same text and newer imports: ${shown}.`);
}

export function exitStatusOfCheck({ ok }: { ok: boolean }): number {
  return ok ? EXIT.done : EXIT.refused;
}

function verdictOf({ ok, action, unchanged, version, findings }: CheckResult): string {
  if (unchanged) return 'unchanged';
  if (ok && action === 'retire') return 'retired';
  if (ok) return version === 1 ? 'new' : 'changed';
  if (findings.some(({ rule }) => rule === IMPORT_FAILED)) return 'not checked';
  const isBreaking = findings.some(({ severity, breaks }) => severity === 'error' && breaks.length);
  return isBreaking ? 'breaking' : 'invalid';
}
