import type { Comparison, Finding } from '#libs/formats';
import { compareLabels, highestLabel, modelOf, raise } from '../model/semver.js';
import {
  isArriving,
  isPublished,
  neighbours,
  wasPublished,
  type VersionEntry,
  type CheckScope,
} from '../model/version-history.js';
import { error } from '../model/findings.js';

/** Compares the labelled version with another. */
export type Compare = (other: VersionEntry) => Promise<Comparison>;

/**
 * The lowest label that is true after whichever version ends up before it. A deleted version's
 * label is not given again, but what it held matters only where no live version shares its model.
 */
export async function labelAfter(
  below: readonly VersionEntry[],
  scope: CheckScope,
  compare: Compare,
): Promise<string> {
  const last = below.find(wasPublished);
  const settled: string[] = [];
  const leavingRoom: string[] = [];
  let isLastCovered = false;
  for (const other of neighbours(below, 'open')) {
    const sharesModel = last !== undefined && modelOf(last.semver) === modelOf(other.semver);
    const base = sharesModel ? highestLabel([other.semver, last.semver]) : other.semver;
    (isArriving(other) ? leavingRoom : settled).push(raise(base, (await compare(other)).change));
    isLastCovered ||= sharesModel && !isArriving(other);
  }
  if (last !== undefined && !isLastCovered)
    settled.push(raise(last.semver, (await compare(last)).change));

  // Room is left for pending versions to merge later, but a break that may yet be rejected starts
  // no model: that would move `?semver=1`.
  const model = modelOf(highestLabel(settled));
  const keepsModel = scope === 'published' && last && model === modelOf(last.semver);
  const room = leavingRoom.filter((label) => !keepsModel || modelOf(label) === model);
  return highestLabel([...settled, ...room]);
}

/** Labels rise with versions, so an overtaken version needs room below the fixed ones. */
export async function roomBelow(
  above: readonly VersionEntry[],
  label: string,
  compare: Compare,
): Promise<Finding[]> {
  const [fixed, live] = [above.find(wasPublished), above.find(isPublished)];
  if (fixed === undefined) return [];
  const isBelow = compareLabels(label, fixed.semver) < 0;
  const staysTrue =
    live === undefined ||
    compareLabels(raise(label, (await compare(live)).change), live.semver) <= 0;
  if (isBelow && staysTrue) return [];
  const later = isBelow && live !== undefined ? live : fixed;
  const message =
    `Version ${later.version} was published first, as ${later.semver}, ` +
    'and no true label for this version fits below that.';
  const fix = 'Submit the contract again, so that it becomes the newest version.';
  return [error({ rule: 'SEMVER_OVERTAKEN', message, fix })];
}
