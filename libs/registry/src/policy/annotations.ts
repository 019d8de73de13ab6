import { isDeepStrictEqual } from 'node:util';
import type { Annotations, Metadata, RuleSet } from '../model/types.js';
import type { ConfluentConfig } from './policy.js';

const VERSION_PROPERTY = 'confluent:version';

export const RULE_PHASES = ['migrationRules', 'domainRules', 'encodingRules'] as const;

export interface Rule {
  name: string;
}

/** The one spelling of some metadata: sorted, and without empty members. */
export function tidyMetadata({ tags = {}, properties = {}, sensitive = [] }: Metadata): Metadata {
  const sorted = <Value>(entries: [string, Value][]): Record<string, Value> =>
    Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  const set = (names: string[]): string[] => [...new Set(names)].sort();
  return withoutEmpty({
    tags: sorted(Object.entries(tags).map(([path, names]) => [path, set(names)])),
    properties: sorted(Object.entries(properties)),
    sensitive: set(sensitive),
  });
}

function withoutEmpty<Members extends object>(members: Members): Partial<Members> {
  const filled = Object.entries(members).filter(([, value]) => orNull(value as object) !== null);
  return Object.fromEntries(filled) as Partial<Members>;
}

export function orNull<Value extends object>(value: Value | null | undefined): Value | null {
  return value && Object.keys(value).length > 0 ? value : null;
}

function overlayMetadata(layers: (Metadata | null | undefined)[]): Metadata {
  if (!layers.some(Boolean)) return {};
  return tidyMetadata(
    layers.reduce<Metadata>(
      (lower, upper) => ({
        tags: { ...lower.tags, ...upper?.tags },
        properties: { ...lower.properties, ...upper?.properties },
        sensitive: [...(lower.sensitive ?? []), ...(upper?.sensitive ?? [])],
      }),
      {},
    ),
  );
}

/** A rule replaces the one of its name in a lower layer. */
export function overlayRuleSets(
  layers: (RuleSet | null | undefined)[],
  dropped: readonly string[] = [],
): RuleSet {
  if (!layers.some(Boolean)) return {};
  const phases = RULE_PHASES.map((phase): [string, Rule[]] => {
    const rules = new Map<string, Rule>();
    for (const rule of layers.flatMap((layer) => (layer?.[phase] ?? []) as Rule[])) {
      rules.delete(rule.name);
      rules.set(rule.name, rule);
    }
    for (const name of dropped) rules.delete(name);
    return [phase, [...rules.values()]];
  });
  return withoutEmpty(Object.fromEntries(phases));
}

/** What is sent, or else the previous version's, between the config's default and its override. */
export function annotationsFor(
  config: ConfluentConfig,
  sent: Partial<Annotations>,
  previous?: Annotations,
): Annotations {
  const metadata = sent.metadata ?? previous?.metadata;
  const ruleSet = sent.ruleSet ?? previous?.ruleSet;
  return {
    metadata: orNull(overlayMetadata([config.defaultMetadata, metadata, config.overrideMetadata])),
    ruleSet: orNull(overlayRuleSets([config.defaultRuleSet, ruleSet, config.overrideRuleSet])),
  };
}

/** While it is pending, a version keeps the `{}` that ends what it would inherit at its merge. */
export function keepingEmpty(
  merged: Annotations,
  sent: Partial<Annotations>,
  previous?: Annotations,
): Annotations {
  return {
    metadata: merged.metadata ?? (sent.metadata && previous?.metadata ? {} : null),
    ruleSet: merged.ruleSet ?? (sent.ruleSet && previous?.ruleSet ? {} : null),
  };
}

export function ruleNames(ruleSet: RuleSet | null | undefined): string[] {
  return RULE_PHASES.flatMap((phase) => (ruleSet?.[phase] ?? []) as Rule[]).map(({ name }) => name);
}

export function addsAnnotations(config: ConfluentConfig): boolean {
  const { defaultMetadata, overrideMetadata, defaultRuleSet, overrideRuleSet } = config;
  return Boolean(defaultMetadata ?? overrideMetadata ?? defaultRuleSet ?? overrideRuleSet);
}

export function versionIn({ metadata }: Annotations): string | undefined {
  return metadata?.properties?.[VERSION_PROPERTY];
}

/** Without a number, the property is removed. */
export function withVersion({ metadata, ruleSet }: Annotations, version?: number): Annotations {
  if (metadata === null && version === undefined) return { metadata, ruleSet };
  const { [VERSION_PROPERTY]: replaced, ...properties } = metadata?.properties ?? {};
  if (version !== undefined) properties[VERSION_PROPERTY] = String(version);
  return { metadata: orNull(tidyMetadata({ ...metadata, properties })), ruleSet };
}

export function areSameAnnotations(a: Annotations, b: Annotations): boolean {
  return (
    isDeepStrictEqual(orNull(a.metadata), orNull(b.metadata)) &&
    isDeepStrictEqual(orNull(a.ruleSet), orNull(b.ruleSet))
  );
}
