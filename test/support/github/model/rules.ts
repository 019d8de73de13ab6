// Rulesets, after "Available rules for rulesets" in GitHub's documentation.
import { extname } from 'node:path';
import { commitsBetween, contains } from '../git/history.js';
import type { Commit } from '../git/objects.js';
import { Refusal } from './refusal.js';
import type { Protection, Repository } from './repository.js';

export type MergeMethod = 'merge' | 'squash' | 'rebase';

interface Pattern {
  operator: 'starts_with' | 'ends_with' | 'contains' | 'regex';
  pattern: string;
  negate?: boolean;
}

/** The parameters of each type of rule, named as in GitHub's API. */
interface RuleParameters {
  creation: undefined;
  update: undefined;
  deletion: undefined;
  non_fast_forward: undefined;
  required_linear_history: undefined;
  required_signatures: undefined;
  merge_queue: { merge_method: Uppercase<MergeMethod> };
  pull_request: {
    required_approving_review_count: number;
    allowed_merge_methods?: MergeMethod[];
    dismiss_stale_reviews_on_push?: boolean;
  };
  required_status_checks: {
    required_status_checks: { context: string; integration_id?: number }[];
    strict_required_status_checks_policy?: boolean;
  };
  branch_name_pattern: Pattern;
  commit_message_pattern: Pattern;
  commit_author_email_pattern: Pattern;
  max_file_size: { max_file_size: number };
  max_file_path_length: { max_file_path_length: number };
  file_extension_restriction: { restricted_file_extensions: string[] };
  file_path_restriction: { restricted_file_paths: string[] };
}

type RuleType = keyof RuleParameters;

export type Rule = {
  [Type in RuleType]: RuleParameters[Type] extends undefined
    ? { type: Type; parameters?: undefined }
    : { type: Type; parameters: RuleParameters[Type] };
}[RuleType];

export interface Ruleset {
  /** `branch` by default. A push ruleset covers the whole repository. */
  target?: 'branch' | 'push';
  /** Names with `*` and `**`, `~ALL`, or `~DEFAULT_BRANCH`, which is the default. */
  branches?: string[];
  exclude?: string[];
  /** The logins that it does not bind. */
  bypass?: string[];
  rules: Rule[];
}

export function parametersOf<Type extends RuleType>(
  rules: readonly Rule[],
  type: Type,
): RuleParameters[Type][] {
  return rules.filter((r) => r.type === type).map((r) => r.parameters as RuleParameters[Type]);
}

export const has = (rules: readonly Rule[], type: RuleType): boolean =>
  rules.some((rule) => rule.type === type);

function matchesGlob(glob: string, name: string): boolean {
  const parts: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*' };
  const source = glob.replace(/\*\*\/?|\*|[^\w/]/g, (part) => parts[part] ?? `\\${part}`);
  return new RegExp(`^${source}$`).test(name);
}

export function covers(repo: Repository, ruleset: Ruleset, branch: string): boolean {
  const { target = 'branch', branches = ['~DEFAULT_BRANCH'], exclude = [] } = ruleset;
  const names = (glob: string): boolean =>
    glob === '~ALL' || matchesGlob(glob === '~DEFAULT_BRANCH' ? repo.defaultBranch : glob, branch);
  return target === 'branch' && branches.some(names) && !exclude.some(names);
}

export function protectionAsRules(protection: Protection): Rule[] {
  const { approvals = 0, checks, checksFromApp, upToDate = false } = protection;
  const rules: Rule[] = [
    { type: 'pull_request', parameters: { required_approving_review_count: approvals } },
  ];
  if (checks) {
    const parameters = {
      required_status_checks: checks.map((context) => ({ context, integration_id: checksFromApp })),
      strict_required_status_checks_policy: upToDate,
    };
    rules.push({ type: 'required_status_checks', parameters });
  }
  if (protection.linearHistory) rules.push({ type: 'required_linear_history' });
  if (protection.signedCommits) rules.push({ type: 'required_signatures' });
  if (protection.mergeQueue) {
    rules.push({ type: 'merge_queue', parameters: { merge_method: 'SQUASH' } });
  }
  return rules;
}

function rulesetRules(repo: Repository, branch: string, by: string): Rule[] {
  return repo.rulesets
    .filter((ruleset) => covers(repo, ruleset, branch) && !ruleset.bypass?.includes(by))
    .flatMap(({ rules }) => rules);
}

/** Branch protection and rulesets add up. */
export function rulesFor(repo: Repository, branch: string, by = ''): Rule[] {
  const protection = repo.protection.get(branch);
  return [...(protection ? protectionAsRules(protection) : []), ...rulesetRules(repo, branch, by)];
}

function breaks({ operator, pattern, negate = false }: Pattern, text: string): boolean {
  const tests = {
    starts_with: () => text.startsWith(pattern),
    ends_with: () => text.endsWith(pattern),
    contains: () => text.includes(pattern),
    regex: () => new RegExp(pattern, 'm').test(text),
  };
  return tests[operator]() === negate;
}

function patternViolations(patterns: Pattern[], what: string, texts: string[]): string[] {
  return patterns
    .filter((pattern) => texts.some((text) => breaks(pattern, text)))
    .map(({ pattern }) => `${what} must match a given pattern: ${pattern}`);
}

/** What is wrong with the commits that a branch is to gain. */
export function commitViolations(repo: Repository, rules: Rule[], commits: Commit[]): string[] {
  const isMerge = commits.some(({ parents }) => parents.length > 1);
  const isUnsigned = commits.some(({ sha }) => repo.unsigned.has(sha));
  const [messages, emails] = [commits.map((c) => c.message), commits.map((c) => c.author.email)];
  return [
    has(rules, 'required_linear_history') &&
      isMerge &&
      'This branch must not contain merge commits.',
    has(rules, 'required_signatures') && isUnsigned && 'Commits must have verified signatures.',
    ...patternViolations(parametersOf(rules, 'commit_message_pattern'), 'Commit message', messages),
    ...patternViolations(parametersOf(rules, 'commit_author_email_pattern'), 'Email', emails),
  ].filter((violation) => violation !== false);
}

export function refuseViolations(status: number, violations: (string | false)[]): void {
  const lines = violations.filter(Boolean);
  if (lines.length === 0) return;
  throw new Refusal(status, `Repository rule violations found\n\n${lines.join('\n\n')}\n\n`);
}

/** For a branch that is created, moved or, with no `sha`, deleted through the API. */
export function checkRefUpdate(
  repo: Repository,
  { branch, sha, by }: { branch: string; sha?: string; by: string },
  status = 422,
): void {
  const rules = rulesetRules(repo, branch, by);
  if (rules.length === 0) return;
  if (!sha)
    return refuseViolations(status, [has(rules, 'deletion') && 'Cannot delete this branch']);
  const tip = repo.branches.get(branch);
  // A new branch answers only for the commits that the default branch lacks.
  const gained = commitsBetween(repo.git, tip ?? repo.branches.get(repo.defaultBranch), sha);
  const ofRef = tip
    ? [
        has(rules, 'update') && 'Cannot update this protected ref.',
        has(rules, 'pull_request') && 'Changes must be made through a pull request.',
        has(rules, 'non_fast_forward') &&
          !contains(repo.git, sha, tip) &&
          'Cannot force-push to this branch',
      ]
    : [
        has(rules, 'creation') && 'Cannot create ref due to creations being restricted.',
        ...patternViolations(parametersOf(rules, 'branch_name_pattern'), 'Branch name', [branch]),
      ];
  refuseViolations(status, [
    ...ofRef,
    has(rules, 'required_status_checks') && 'Required status checks are expected.',
    ...commitViolations(repo, rules, gained),
  ]);
}

/** Push rules apply to each file that is sent. Like GitHub, the refusal does not name it. */
export function checkPushedFile(
  repo: Repository,
  { path, bytes, by }: { path: string; bytes: number; by: string },
  status = 422,
): void {
  const rules = repo.rulesets
    .filter(({ target, bypass }) => target === 'push' && !bypass?.includes(by))
    .flatMap((ruleset) => ruleset.rules);
  refuseViolations(status, [
    parametersOf(rules, 'max_file_size').some((p) => bytes > p.max_file_size * 2 ** 20) &&
      'File size is restricted',
    parametersOf(rules, 'max_file_path_length').some((p) => path.length > p.max_file_path_length) &&
      'File path length is restricted',
    parametersOf(rules, 'file_extension_restriction').some((p) =>
      p.restricted_file_extensions.includes(`*${extname(path)}`),
    ) && 'File extension is restricted',
    parametersOf(rules, 'file_path_restriction').some((p) =>
      p.restricted_file_paths.some((glob) => matchesGlob(glob, path)),
    ) && 'File path is restricted',
  ]);
}
