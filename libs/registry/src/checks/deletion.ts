import type { Finding } from '#libs/formats';
import { groupBy } from '../model/group-by.js';
import type { VersionKey } from '../model/types.js';
import type { Policy } from '../policy/policy.js';
import type { Reader } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import { LATEST } from '../model/selector.js';
import { around, neighbours, select, type VersionHistory } from '../model/version-history.js';
import type { CompatibilityChecker } from './compatibility-checker.js';
import { error, warning } from '../model/findings.js';
import { blocks } from './grading.js';

const NAMES_SHOWN = 10;

/**
 * For each leaving version: an error if a contract, published or proposed, would lose an import.
 * The message names only the importers that `mayName` allows.
 */
export async function checkImporters(
  reader: Reader,
  leaving: readonly VersionKey[],
  mayName: (subject: string) => boolean,
): Promise<(key: VersionKey) => Finding[]> {
  const leavesToo = indexByVersion(leaving);
  const remaining = (await reader.importers(leaving, 'direct')).filter((key) => !leavesToo(key));
  const importersOf = groupBy(remaining, ({ imports }) => nameOf(imports));
  return (key) => {
    const importers = importersOf.get(nameOf(key)) ?? [];
    if (importers.length === 0) return [];
    const names = importers
      .filter(({ subject }) => mayName(subject))
      .slice(0, NAMES_SHOWN)
      .map(nameOf);
    const others = importers.length - names.length;
    if (others > 0) names.push(`${others} other ${others === 1 ? 'contract' : 'contracts'}`);
    const message = `${nameOf(key)} is imported by ${names.join(', ')}.`;
    return [
      error({ rule: 'STILL_IMPORTED', message, fix: 'Delete or withdraw the importers first.' }),
    ];
  };
}

/** What a reviewer should know before one published version goes. */
export async function consequencesOfDeleting(
  reader: Reader,
  compatibilityChecker: CompatibilityChecker,
  history: VersionHistory,
  policy: Policy,
  version: number,
): Promise<Finding[]> {
  const { below, above } = around(history.entries, version);
  const findings: Finding[] = [];
  if (select(history, LATEST)?.version === version) {
    const next = select({ ...history, entries: below.toReversed() }, LATEST);
    const outcome = next ? `moves back to version ${next.version} (${next.semver})` : 'is gone';
    findings.push(
      warning({
        rule: 'LATEST_MOVES_BACK',
        message: `Version ${version} is the latest. Once it is deleted, "latest" ${outcome}.`,
        fix: 'If consumers rely on it, publish its successor first.',
      }),
    );
  }
  for (const before of neighbours(below, 'open')) {
    for (const after of neighbours(above, 'open')) {
      const { breaks } = await compatibilityChecker.compareStored(reader, [before, after], policy);
      const first = breaks.find((found) => blocks(policy, found));
      if (first === undefined) continue;
      findings.push({
        ...warning({
          rule: 'INCOMPATIBLE_NEIGHBOURS',
          message:
            `Versions ${before.version} and ${after.version} become neighbours, ` +
            `and are not compatible: ${first.message}`,
          fix: `Keep version ${version}, or delete version ${before.version} too.`,
        }),
        breaks: first.breaks,
      });
    }
  }
  return findings;
}
