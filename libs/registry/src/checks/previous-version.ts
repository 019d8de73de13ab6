import type { Finding } from '#libs/formats';
import { error, warning } from '../model/findings.js';
import { LATEST } from '../model/selector.js';
import type { Metadata, Version } from '../model/types.js';
import { isPublished, latestBelow, pathSetter, select } from '../model/version-history.js';
import { ruleNames } from '../policy/annotations.js';
import type { PreparedVersion } from '../publish/prepare.js';

export const RESERVED_FIELD = 'RESERVED_FIELD';

type RuleHolder = Pick<Version, 'version' | 'ruleSet'>;

export function checkPath({ history, row: { path, version } }: PreparedVersion): Finding[] {
  const before = pathSetter(history, version);
  if (!before || before.path === path || !(isPublished(before) || before.open)) return [];
  const message =
    `The path changes from "${before.path}" to "${path}". ` +
    `A new importer of the old path gets version ${before.version}, not this one.`;
  const fix = `To keep "${before.path}", leave "path" out. Otherwise update the importers.`;
  return [warning({ rule: 'PATH_CHANGED', path, message, fix })];
}

/** Clients run a schema's rules, so one that goes may leave a field unencrypted. */
export function checkRules({ history, row }: PreparedVersion): Finding[] {
  const before = latestBelow(history, row.version);
  const latest = select(history, LATEST);
  const lost = (from: RuleHolder | undefined, to: RuleHolder, fix: string): Finding[] => {
    const label = (one?: RuleHolder): string =>
      one === row ? 'this version' : `version ${one?.version}`;
    return ruleNames(from?.ruleSet)
      .filter((name) => !ruleNames(to.ruleSet).includes(name))
      .map((name) => `The rule "${name}" of ${label(from)} is not in ${label(to)}.`)
      .map((message) => warning({ rule: 'RULE_REMOVED', path: row.path, message, fix }));
  };
  const isOvertaken = latest !== undefined && latest.version > row.version;
  return [
    ...lost(before, row, 'To keep it, put it in "ruleSet", or leave "ruleSet" out.'),
    ...(isOvertaken
      ? lost(row, latest, 'That one stays the latest. Submit it with the rule.')
      : []),
  ];
}

/** With `validateFields`, a name that the metadata reserves stays reserved and unused. */
export function checkReservedFields({ history, policy, row, roots }: PreparedVersion): Finding[] {
  if (policy.confluent.validateFields !== true) return [];
  const reserved = reservedIn(row.metadata);
  const dropped = reservedIn(latestBelow(history, row.version)?.metadata)
    .filter((name) => !reserved.includes(name))
    .map((name) => `The new schema has reserved field ${name} removed from its metadata.`);
  const used = reserved
    .filter((name) => roots.some(({ fields }) => fields.includes(name)))
    .map((name) => `The new schema has field that conflicts with the reserved field ${name}.`);
  const fix = 'Keep the name in the metadata property "confluent:reserved", and out of the fields.';
  return [...dropped, ...used].map((message) => ({
    ...error({ rule: RESERVED_FIELD, path: row.path, message, fix }),
    breaks: ['confluent'],
  }));
}

function reservedIn(metadata: Metadata | null | undefined): string[] {
  const names = metadata?.properties?.['confluent:reserved']?.split(',') ?? [];
  return names.map((name) => name.trim()).filter((name) => name !== '');
}
