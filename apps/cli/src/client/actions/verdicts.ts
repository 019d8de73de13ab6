import { RefusedError, type CheckResult, type Finding, type Submission } from '#libs/client';
import { EXIT } from '../shell/failures.js';
import { printFindings, tally, type LocatedFinding } from '../shell/findings.js';
import type { Output } from '../shell/output.js';
import { locate, type References, type Source } from '../tree/source.js';

/** The server's finding for a file whose import has errors. One mistake can cause hundreds. */
const IMPORT_FAILED = 'IMPORT_FAILED';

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
export function printVerdicts(out: Output, results: readonly CheckResult[]): void {
  const changed = results.filter(({ unchanged }) => !unchanged);
  const findings = changed
    .flatMap((result) => result.findings)
    .filter(({ rule }) => rule !== IMPORT_FAILED);
  printFindings(out, findings);
  out.table(
    ['SUBJECT', 'VERDICT', 'VERSION', 'SEMVER'],
    results.map((result) => {
      const { subject, ok, version, semver } = result;
      return [
        subject,
        verdictOf(result),
        ...[version, semver].map((value) => String((ok && value) || '-')),
      ];
    }),
  );
  const summary = `${changed.length} changed, ${results.length - changed.length} unchanged; ${tally(findings)}. Nothing was stored.`;
  out.line(results.every(({ ok }) => ok) ? ['green', 'Passed: '] : ['red', 'Failed: '], summary);
}

export function exitStatusOfCheck({ ok }: { ok: boolean }): number {
  return ok ? EXIT.done : EXIT.refused;
}

function verdictOf({ ok, unchanged, version, findings }: CheckResult): string {
  if (unchanged) return 'unchanged';
  if (ok) return version === 1 ? 'new' : 'changed';
  if (findings.some(({ rule }) => rule === IMPORT_FAILED)) return 'not checked';
  const isBreaking = findings.some(({ severity, breaks }) => severity === 'error' && breaks.length);
  return isBreaking ? 'breaking' : 'invalid';
}
