import type { Finding } from '#libs/formats';
import { groupBy } from '../model/group-by.js';
import type { VersionKey } from '../model/types.js';
import type { RegistryState } from '../policy/policies.js';
import type { Reader } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import { LATEST } from '../model/selector.js';
import { around, neighbours, select } from '../model/version-history.js';
import type { CompatibilityChecker } from './compatibility-checker.js';
import { listFor, type Audience, type Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { error, summarize, warning } from '../model/findings.js';
import { blocks } from './grading.js';

/** For each leaving version: an error if a contract, published or proposed, would lose an import. */
export async function checkImporters(
  reader: Reader,
  leaving: readonly VersionKey[],
  audience: Audience,
): Promise<(key: VersionKey) => Finding[]> {
  const leavesToo = indexByVersion(leaving);
  const remaining = (await reader.importers(leaving, 'direct')).filter((key) => !leavesToo(key));
  const importersOf = groupBy(remaining, ({ imports }) => nameOf(imports));
  return (key) => {
    const importers = importersOf.get(nameOf(key)) ?? [];
    if (importers.length === 0) return [];
    const message = `${nameOf(key)} is imported by ${listFor(audience, importers)}.`;
    return [
      error({ rule: 'STILL_IMPORTED', message, fix: 'Delete or withdraw the importers first.' }),
    ];
  };
}

export async function refuseIfImported(
  reader: Reader,
  caller: Caller,
  leaving: readonly VersionKey[],
): Promise<void> {
  const findings = leaving.flatMap(await checkImporters(reader, leaving, caller));
  if (findings.length > 0) throw new Refusal('still-imported', summarize(findings), { findings });
}

/** What a reviewer should know before one published version goes. */
export async function consequencesOfDeleting(
  checker: CompatibilityChecker,
  { reader, histories, policyOf }: RegistryState,
  { subject, version }: VersionKey,
): Promise<Finding[]> {
  const [history, policy] = [histories.of(subject), policyOf(subject)];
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
      const { breaks } = await checker.compareStored(reader, [before, after], policy);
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
