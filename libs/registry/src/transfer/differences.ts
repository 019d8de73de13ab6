import { isDeepStrictEqual } from 'node:util';
import type { Content } from '../model/ports.js';
import { nameOf } from '../model/subject.js';
import { withVersion } from '../policy/annotations.js';

export type Compared = Pick<
  Content,
  'schemaType' | 'canonical' | 'fingerprint' | 'references' | 'metadata' | 'ruleSet'
>;

const LONGEST_VALUE = 200;

/**
 * What a consumer would find different between a schema here and at the source. Servers leave
 * metadata and rules out of some answers, so the source's are unknown where it gives none. And
 * `confluent:version` numbers a version, while one id can be several versions.
 */
export function differences(here: Compared, source: Compared): string[] {
  const [own, other] = [withVersion(here), withVersion(source)];
  const found = [
    differing('type', here.schemaType, source.schemaType),
    differing('references', referencesOf(here), referencesOf(source)),
    other.metadata && differing('metadata', own.metadata, other.metadata),
    other.ruleSet && differing('rule set', own.ruleSet, other.ruleSet),
  ].filter((difference) => difference !== null);
  const isSameText = here.canonical === source.canonical || here.fingerprint === source.fingerprint;
  return isSameText ? found : [firstDifference(here.canonical, source.canonical), ...found];
}

function referencesOf({ references }: Compared): string[] {
  return references.map((reference) => `${reference.name} as ${nameOf(reference)}`).sort();
}

function differing(what: string, here: unknown, source: unknown): string | null {
  if (isDeepStrictEqual(here, source)) return null;
  const [own, other] = [here, source].map((value) => {
    const text = value === null ? 'none' : JSON.stringify(value);
    return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
  });
  return `${what}: ${own} here, ${other} at the source`;
}

function firstDifference(here: string, source: string): string {
  let at = 0;
  while (at < here.length && here[at] === source[at]) at += 1;
  const [own, other] = [here, source].map((text) =>
    JSON.stringify(text.slice(Math.max(0, at - 20), at + 30).replace(/\s+/g, ' ')),
  );
  return `text: ${own} here, ${other} at the source`;
}
