// Confluent's metadata and rule sets as lines of text. Nothing is left out, as reviewers read them.
import type { Metadata, RuleSet } from '#libs/client';

/** In the order in which they run, such as `pii (domain): type "ENCRYPT", tags ["PII"]`. */
export function ruleLines(ruleSet: RuleSet | null | undefined): string[] {
  const { migrationRules = [], domainRules = [], encodingRules = [] } = ruleSet ?? {};
  const phases = { migration: migrationRules, domain: domainRules, encoding: encodingRules };
  return Object.entries(phases).flatMap(([phase, rules]) =>
    rules.map(({ name, ...members }) => {
      const shown = Object.entries(members).map(([key, is]) => `${key} ${JSON.stringify(is)}`);
      return [`${name} (${phase})`, shown.join(', ')].filter(Boolean).join(': ');
    }),
  );
}

export function metadataLines(metadata: Metadata | null | undefined): string[] {
  const { tags = {}, properties = {}, sensitive = [] } = metadata ?? {};
  return [
    ...Object.entries(tags).map(([path, names]) => `${path} is tagged ${JSON.stringify(names)}`),
    ...Object.entries(properties).map(([name, value]) => `${name} = ${JSON.stringify(value)}`),
    ...sensitive.map((name) => `${name} is sensitive`),
  ];
}
