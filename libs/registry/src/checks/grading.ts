import type { Break, Finding, Observation } from '#libs/formats';
import type { Policy } from '../policy/policy.js';
import { isArriving, isPublished, type VersionEntry } from '../model/version-history.js';
import { asSentence } from '../model/findings.js';

/** Another package is another contract. */
const UNWAIVABLE_RULE = 'FILE_SAME_PACKAGE';

export interface ComparisonResult {
  /** The version that the examined one was compared with. */
  other: VersionEntry;
  /** Whether `other` is the later of the two, so that positions are in its text. */
  isLater: boolean;
  breaks: Break[];
  /** What `other` was allowed to break. */
  waivers: readonly string[];
}

export interface Grades {
  findings: Finding[];
  /** The blocking breaks that were let through. */
  waived: string[];
  /** The break behind each finding that has one. */
  causes: Map<Finding, Break>;
}

/** A reason lets every break found now go to review, so it counts only where there is one. */
export function waiversFor(
  policy: Policy,
  breakingReason: string | undefined,
  recorded: readonly string[] = [],
): readonly string[] | 'all' {
  return policy.review === 'required' && breakingReason !== undefined ? 'all' : recorded;
}

export function blocks(policy: Policy, { breaks }: Pick<Break, 'breaks'>): boolean {
  return policy.compatibility !== 'NONE' && breaks.some((name) => policy.enforce.includes(name));
}

/** One finding a cause. A break against a published version is never blamed on a pending one. */
export function grade(
  comparisons: readonly ComparisonResult[],
  policy: Policy,
  waivers: readonly string[] | 'all',
): Grades {
  const byCause = new Map<string, [Finding, Break]>();
  const waived = new Set<string>();
  const publishedFirst = comparisons.toSorted(
    (a, b) => Number(isPublished(b.other)) - Number(isPublished(a.other)),
  );
  for (const comparison of publishedFirst) {
    const allowed = new Set([...comparison.waivers, ...(waivers === 'all' ? [] : waivers)]);
    for (const found of comparison.breaks) {
      const key = `${found.rule} ${found.cause}`;
      const isWaived = found.rule !== UNWAIVABLE_RULE && (waivers === 'all' || allowed.has(key));
      const isBlocking = blocks(policy, found);
      if (isBlocking && isWaived) waived.add(key);
      const severity = isBlocking && !isWaived ? 'error' : 'warning';
      const known = byCause.get(key)?.[0];
      if (known === undefined || (severity === 'error' && known.severity !== 'error')) {
        byCause.set(key, [toFinding(found, severity, comparison, comparisons.length > 1), found]);
      }
    }
  }
  const causes = new Map(byCause.values());
  return { findings: [...causes.keys()], waived: [...waived], causes };
}

/** What the native API shows of a break. */
export function observationOf({
  cause,
  confluentRule,
  isImported,
  ...observation
}: Break): Observation {
  return observation;
}

function stateInWords(entry: VersionEntry): string {
  if (isArriving(entry)) return 'pending';
  return entry.disabled && isPublished(entry) ? 'disabled' : entry.state;
}

function toFinding(
  cause: Break,
  severity: Finding['severity'],
  { other, isLater }: ComparisonResult,
  isOneOfSeveral: boolean,
): Finding {
  const { line, column, ...found } = observationOf(cause);
  const name = `${stateInWords(other)} version ${other.version}`;
  if (isLater) {
    const message = `The later, ${name} would break with this one: ${found.message}`;
    const fix = `Make this version compatible with version ${other.version}, or submit it anew.`;
    return { ...found, severity, message, fix };
  }
  const finding = { ...found, severity, line, column };
  if (stateInWords(other) === 'published' && !isOneOfSeveral) return finding;
  finding.message = `${asSentence(found.message)} Compared with ${name}.`;
  if (isArriving(other) && severity === 'error') {
    const wayOut = `To replace version ${other.version}, submit with "supersedes": ${other.version}.`;
    finding.fix = found.fix === undefined ? wayOut : `${asSentence(found.fix)} ${wayOut}`;
  }
  return finding;
}
