import type { BreakClass, Direction } from '#libs/formats';
import type { Metadata, RuleSet } from '../model/types.js';

export const COMPATIBILITY_LEVELS = [
  'NONE',
  'BACKWARD',
  'BACKWARD_TRANSITIVE',
  'FORWARD',
  'FORWARD_TRANSITIVE',
  'FULL',
  'FULL_TRANSITIVE',
] as const;
export type Compatibility = (typeof COMPATIBILITY_LEVELS)[number];

export const REVIEW_SETTINGS = ['required', 'none'] as const;
export type ReviewSetting = (typeof REVIEW_SETTINGS)[number];

export const MODES = ['READWRITE', 'READONLY', 'READONLY_OVERRIDE', 'IMPORT'] as const;
export type Mode = (typeof MODES)[number];

export const LINT_LEVELS = ['off', 'warning', 'error'] as const;
export type LintLevel = (typeof LINT_LEVELS)[number];

export interface Rules {
  /** By rule id. A rule that is not listed warns. */
  lint?: Record<string, LintLevel>;
  /** A regular expression that the whole name, without its context, must match. */
  subjectPattern?: string;
  maxBytes?: number;
  /** Fields that each top-level message must have. */
  requiredFields?: string[];
}

/** The keys of Confluent's config besides its level. */
export interface ConfluentConfig {
  alias?: string;
  normalize?: boolean;
  validateFields?: boolean;
  validateNewSchemas?: boolean;
  validateRules?: boolean;
  compatibilityPolicy?: string;
  compatibilityGroup?: string;
  defaultMetadata?: Metadata;
  overrideMetadata?: Metadata;
  defaultRuleSet?: RuleSet;
  overrideRuleSet?: RuleSet;
}

export interface Policy {
  compatibility: Compatibility;
  enforce: BreakClass[];
  review: ReviewSetting;
  reviewers: string[];
  /** Holds `contracts/check` until someone other than the proposer approves. */
  independentApproval?: boolean;
  rules: Rules;
  mode: Mode;
  confluent: ConfluentConfig;
}

export type PolicyOf = (subject: string) => Policy;

/** What is set on one subject or context. */
export interface PolicyRecord extends Partial<Policy> {
  /** Set by `/policy`. A config made by `/config` hides the outer ones whole, as Confluent's does. */
  inheritsConfig?: boolean;
}

export const DEFAULT_POLICY: Policy = {
  compatibility: 'BACKWARD',
  enforce: ['confluent', 'wire', 'safety'],
  review: 'required',
  reviewers: [],
  rules: {},
  mode: 'READWRITE',
  confluent: {},
};

/** Lays `records`, farthest first, over the server's default. */
export function inherit(serverDefault: Policy, records: readonly PolicyRecord[]): Policy {
  return records.reduce<Policy>(
    (policy, { inheritsConfig, ...record }) => ({
      ...policy,
      ...record,
      ...(inheritsConfig && { confluent: { ...policy.confluent, ...record.confluent } }),
      rules: inheritRules(policy.rules, record.rules ?? {}),
      mode: policy.mode === 'READONLY_OVERRIDE' ? policy.mode : (record.mode ?? policy.mode),
    }),
    serverDefault,
  );
}

function inheritRules(outer: Rules, inner: Rules): Rules {
  const lint = outer.lint && inner.lint && { lint: { ...outer.lint, ...inner.lint } };
  return { ...outer, ...inner, ...lint };
}

/** The one decision on what each mode takes. */
export function modeAllows({ mode }: Policy, write: 'change' | 'import' | 'settings'): boolean {
  return mode === 'IMPORT' ? write !== 'change' : mode === 'READWRITE' && write !== 'import';
}

/** NONE blocks nothing, but warnings and labels still need a direction. */
export function directionOf(level: Compatibility): Direction {
  if (level.startsWith('FULL')) return 'full';
  return level.startsWith('FORWARD') ? 'forward' : 'backward';
}

export function isTransitive(level: Compatibility): boolean {
  return level.endsWith('_TRANSITIVE');
}
