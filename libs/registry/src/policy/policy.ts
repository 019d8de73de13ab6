import type { BreakClass, ContentRules, Direction } from '#libs/formats';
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

export interface Rules extends ContentRules {
  /** By rule id. A content rule that is not listed blocks, and any other warns. */
  lint?: Record<string, LintLevel>;
  /** A regular expression that the whole name, without its context, must match. */
  subjectPattern?: string;
  maxBytes?: number;
  /** Fields that each top-level message must have. */
  requiredFields?: string[];
  /** By the id of a content rule: the team's own words, which its findings end with. */
  messages?: Record<string, string>;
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
  /** Of a context. It is not inherited. */
  description?: string;
  compatibility: Compatibility;
  enforce: BreakClass[];
  review: ReviewSetting;
  reviewers: string[];
  /** Holds `contracts/check` until someone other than the proposer approves. */
  independentApproval?: boolean;
  /** Also asks the owners of the clients that a change would reach to review it. */
  reviewByClientOwners?: boolean;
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
      description: record.description,
      ...(inheritsConfig && { confluent: { ...policy.confluent, ...record.confluent } }),
      rules: inheritRules(policy.rules, record.rules ?? {}),
      mode: policy.mode === 'READONLY_OVERRIDE' ? policy.mode : (record.mode ?? policy.mode),
    }),
    serverDefault,
  );
}

function inheritRules(outer: Rules, inner: Rules): Rules {
  const lint = outer.lint && inner.lint && { lint: { ...outer.lint, ...inner.lint } };
  const messages = outer.messages &&
    inner.messages && { messages: { ...outer.messages, ...inner.messages } };
  return { ...outer, ...inner, ...lint, ...messages };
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
