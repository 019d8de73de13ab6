import type { Finding } from '#libs/formats';
import type { VersionKey } from '../model.js';
import type { Policy } from '../policy/policy.js';
import type { Importer, Reader } from '../ports.js';
import { indexByVersion, nameOf } from '../subject.js';
import { LATEST } from '../versioning/selector.js';
import { around, neighbours, select, type Timeline } from '../versioning/timeline.js';
import type { Examiner } from './examiner.js';
import { error, warning } from './findings.js';
import { blocks } from './grading.js';

const NAMES_SHOWN = 10;

/** The contracts, published or proposed, that would lose an import. */
export async function remainingImporters(
  reader: Reader,
  leaving: readonly VersionKey[],
): Promise<Importer[]> {
  const leavesToo = indexByVersion(leaving);
  return (await reader.importers(leaving, 'direct')).filter((importer) => !leavesToo(importer));
}

/** `shown` are those of the importers that the reader of the message may know of. */
export function stillImported(key: VersionKey, shown: readonly Importer[], count: number): Finding {
  const names = shown.slice(0, NAMES_SHOWN).map(nameOf);
  if (count > names.length) names.push(`${count - names.length} other contract(s)`);
  return error({
    rule: 'STILL_IMPORTED',
    message: `${nameOf(key)} is imported by ${names.join(', ')}.`,
    fix: 'Delete or withdraw the importers first.',
  });
}

/** What a reviewer should know before one published version goes. */
export async function consequencesOfDeleting(
  reader: Reader,
  examiner: Examiner,
  timeline: Timeline,
  policy: Policy,
  version: number,
): Promise<Finding[]> {
  const { below, above } = around(timeline.entries, version);
  const findings: Finding[] = [];
  if (select(timeline, LATEST)?.version === version) {
    const next = select({ ...timeline, entries: below.toReversed() }, LATEST);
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
      const { breaks } = await examiner.compareStored(reader, [before, after], policy);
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
