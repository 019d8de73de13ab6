import { withPlainExponents } from '#libs/formats';
import { relativeTo } from '../../model/identity.js';
import type { Reader } from '../../model/ports.js';
import { contextOf, nameOf } from '../../model/subject.js';
import type { Annotations, Contract, Reference } from '../../model/types.js';
import { latestBelow } from '../../model/version-history.js';
import { areSameAnnotations, versionIn, withVersion } from '../../policy/annotations.js';
import type { PreparedVersion } from '../../publish/prepare.js';
import { invalidSchema, notPermitted } from '../errors.js';
import { LATEST_NUMBER, type ParsedRegistration, type SchemaRequest } from '../model.js';

/** Confluent's rule for "it is there already": any version may hold it, even a rejected one. */
export async function findExistingVersion(
  reader: Reader,
  request: SchemaRequest,
  parsed: ParsedRegistration,
  { row, history, policy }: PreparedVersion,
  originals: string[],
): Promise<Contract | undefined> {
  const known = [row.fingerprint, ...originals].filter((one) =>
    history.entries.some(({ fingerprint }) => fingerprint === one),
  );
  const matches = await versionsWithFingerprints(reader, row.subject, known);
  const versions = sameSchemaAmong(matches, parsed, row.canonical);
  const isReviewed = policy.review === 'required';
  // Without review, a stated `confluent:version` asks for a new version. An inherited one does not.
  const asksForNew = !isReviewed && versionIn(request) !== undefined;
  const find = (isWanted: (version: Contract) => boolean): Contract | undefined =>
    asksForNew ? undefined : findAnnotated(versions.filter(isWanted), withVersion(row), isReviewed);

  const latest = latestBelow(history, row.version)?.version;
  const isAskedFor = (version: number): boolean =>
    answers(request, version, latest) || (isReviewed && version === request.version);
  const live = find((v) => v.state === 'published' && !v.disabled && isAskedFor(v.version));
  if (live !== undefined) return live;
  const disabled = versions.find((v) => v.state === 'published' && v.disabled);
  if (disabled !== undefined) {
    throw notPermitted(`This schema is ${nameOf(disabled)}, which an admin has disabled.`);
  }
  const lastDeleted = Math.max(0, ...versions.map((v) => (v.state === 'deleted' ? v.version : 0)));
  const proposed =
    find(({ state }) => state === 'pending') ??
    find(({ state, version }) => state === 'rejected' && version > lastDeleted);
  if (isReviewed && proposed !== undefined) return proposed;
  if ([undefined, LATEST_NUMBER, row.version].includes(request.version)) return undefined;
  throw invalidSchema('Version is not one more than previous version');
}

/** In the order of the fingerprints, and for each the newest first. */
export async function versionsWithFingerprints(
  reader: Reader,
  subject: string,
  fingerprints: string[],
): Promise<Contract[]> {
  const versions: Contract[] = [];
  for (const fingerprint of fingerprints) {
    versions.push(...(await reader.findMatchingVersions(subject, { fingerprint })));
  }
  return versions;
}

/** Whether a request that names a number, or the latest, may be answered with `version`. */
export function answers(request: SchemaRequest, version: number, latest?: number): boolean {
  return request.version === undefined || (request.version === LATEST_NUMBER && version === latest);
}

/**
 * Those of `matches`, which all mean what the request means, that count as the same schema: exact
 * ones first. Confluent also knows a schema that is sent with its references written out.
 */
export function sameSchemaAmong(
  matches: Contract[],
  parsed: ParsedRegistration,
  canonical: string,
): Contract[] {
  const hasText = (match: Contract): boolean =>
    match.canonical === canonical || isServedAs(match, canonical);
  const isExact = (match: Contract): boolean =>
    hasText(match) && hasSameTypeAndReferences(parsed, match);
  if (parsed.matchMode === 'text') return matches.filter(isExact);
  // An import that changes only its comments or layout gets no follower, so its pin stays behind.
  const isRepinned = (match: Contract): boolean =>
    hasText(match) && hasSameTypeAndReferences(unpinned(parsed), unpinned(match));
  const isNear = (match: Contract): boolean =>
    parsed.matchMode === 'meaning' ||
    match.proposalId !== null ||
    (parsed.references.length === 0 && match.references.length > 0) ||
    (parsed.matchMode === 'lookup' && isRepinned(match));
  return [
    ...matches.filter(isExact),
    ...matches.filter((match) => !isExact(match) && isNear(match)),
  ];
}

function unpinned<Item extends { references: Reference[] }>(item: Item): Item {
  return { ...item, references: item.references.map((to) => ({ ...to, version: 0 })) };
}

function isServedAs({ schemaType, canonical }: Contract, text: string): boolean {
  return schemaType === 'PROTOBUF' && withPlainExponents(canonical) === text;
}

export function hasSameTypeAndReferences(parsed: ParsedRegistration, stored: Contract): boolean {
  const listed = (all: Reference[]): string =>
    JSON.stringify(all.map((reference) => relativeTo(contextOf(parsed.subject), reference)));
  return (
    parsed.schemaType === stored.schemaType &&
    listed(parsed.references) === listed(stored.references)
  );
}

/**
 * The first of `versions` that carries the wanted annotations. Where only one side states
 * `confluent:version`, it does not count unless it is untrue. A reviewed contract is also found
 * by a client that knows nothing of its annotations or its number.
 */
export function findAnnotated<Item extends Annotations & { version: number }>(
  versions: readonly Item[],
  wanted: Annotations,
  isReviewed: boolean,
): Item | undefined {
  const isNear = (stored: Item): boolean => {
    if (isReviewed && wanted.metadata === null && wanted.ruleSet === null) return true;
    const number = versionIn(wanted);
    const isTrue = number === undefined || number === (versionIn(stored) ?? `${stored.version}`);
    return isTrue && areSameAnnotations(withVersion(wanted), withVersion(stored));
  };
  return versions.find((stored) => areSameAnnotations(stored, wanted)) ?? versions.find(isNear);
}
