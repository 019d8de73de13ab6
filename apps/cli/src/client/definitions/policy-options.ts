import type { Option } from 'commander';
import type { PolicyValues } from '#libs/client';
import { option } from '../shell/define.js';
import { jsonOption, metadataOption, ruleSetOption } from './json-option.js';
import { listOf, oneOf } from './options.js';

export type PolicyMember = keyof PolicyValues;

const LEVELS = ['BACKWARD', 'FORWARD', 'FULL'].flatMap((level) => [level, `${level}_TRANSITIVE`]);

function flag(name: string, description: string): Option {
  return option(`${name} <true|false>`, description).argParser(
    (text) => oneOf('true', 'false')(text) === 'true',
  );
}

/** The option that sets each member of a policy, in the order in which they are shown. */
export const POLICY_OPTIONS: Record<PolicyMember, Option> = {
  compatibility: option(
    '--compatibility <level>',
    'BACKWARD, FORWARD or FULL, each also with _TRANSITIVE, or NONE',
  ).argParser(oneOf(...LEVELS, 'NONE')),
  enforce: option(
    '--enforce <classes>',
    'those that block, of wire,json,source,confluent,safety',
  ).argParser(listOf(oneOf('wire', 'json', 'source', 'confluent', 'safety'))),
  review: option('--review <setting>', 'required, or none to publish at once').argParser(
    oneOf('required', 'none'),
  ),
  reviewers: option('--reviewers <names>', 'GitHub users and org/teams, with commas').argParser(
    listOf((name) => name.replace(/^@/, '')),
  ),
  reviewByClientOwners: flag(
    '--review-by-client-owners',
    'also ask the owners of the clients that a change would reach',
  ),
  independentApproval: flag(
    '--independent-approval',
    'hold contracts/check until someone other than the proposer approves',
  ),
  rules: jsonOption('--rules', "the team's own rules", '{"maxBytes": 100000}'),
  mode: option('--mode <mode>', 'READWRITE, READONLY or READONLY_OVERRIDE').argParser(
    oneOf('READWRITE', 'READONLY', 'READONLY_OVERRIDE'),
  ),
  description: option('--description <text>', 'what a context is for'),
  compatibilityPolicy: option(
    '--compatibility-policy <policy>',
    'STRICT, or LENIENT to let an open JSON Schema gain properties',
  ).argParser(oneOf('STRICT', 'LENIENT')),
  compatibilityGroup: option(
    '--compatibility-group <property>',
    'compare only versions with the same value of this metadata property',
  ),
  defaultMetadata: metadataOption('--default-metadata', "under a new version's own metadata"),
  overrideMetadata: metadataOption('--override-metadata', "over a new version's own metadata"),
  defaultRuleSet: ruleSetOption('--default-rule-set', "under a new version's own rule set"),
  overrideRuleSet: ruleSetOption('--override-rule-set', "over a new version's own rule set"),
  alias: option('--alias <subject>', "the subject that this one stands for in Confluent's API"),
  normalize: flag('--normalize', "normalize schemas that come through Confluent's API"),
  validateFields: flag('--validate-fields', 'refuse fields that confluent:reserved names'),
  validateNewSchemas: flag('--validate-new-schemas', "Confluent's setting, which is only stored"),
  validateRules: flag('--validate-rules', "Confluent's setting, which is only stored"),
};

export const POLICY_MEMBERS = Object.keys(POLICY_OPTIONS) as PolicyMember[];
