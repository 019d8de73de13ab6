import type { RestEndpointMethodTypes } from '@octokit/rest';
import type { GitHubClient } from './client.js';
import { isRefusedWith, NOT_OFFERED, nullOn } from './errors.js';

type Repos = RestEndpointMethodTypes['repos'];
type Ruleset = Repos['getRepoRuleset']['response']['data'];
type ClassicProtection = Repos['getBranchProtection']['response']['data'];

/** A rule of a ruleset. One without a `ruleset_id` comes from classic branch protection. */
export type Rule = Repos['getBranchRules']['response']['data'][number];
export type MergeMethod = 'merge' | 'squash' | 'rebase';

export interface BranchRules {
  rules: Rule[];
  /** False where the branch has classic protection that only an administrator may read in full. */
  complete: boolean;
}

const METHODS_BY_PREFERENCE: MergeMethod[] = ['merge', 'squash', 'rebase'];

export function rulesOfType<Type extends Rule['type']>(
  rules: readonly Rule[],
  type: Type,
): Extract<Rule, { type: Type }>[] {
  return rules.filter((rule): rule is Extract<Rule, { type: Type }> => rule.type === type);
}

export function hasRule(rules: readonly Rule[], type: Rule['type']): boolean {
  return rules.some((rule) => rule.type === type);
}

/** Classic protection and rulesets add up. The branch need not exist. */
export async function readBranchRules(client: GitHubClient, branch: string): Promise<BranchRules> {
  const { rest, repo, paginate } = client;
  const query = { ...repo, branch, per_page: 100 };
  const rulesets = await paginate(rest.repos.getBranchRules, query).catch(nullOn(...NOT_OFFERED));
  const classic = await readClassicProtection(client, branch);
  return { rules: [...(rulesets ?? []), ...classic.rules], complete: classic.complete };
}

/** The rules of the push rulesets that bind the reader. They cover every branch. */
export async function readPushRules(client: GitHubClient): Promise<Rule[]> {
  const { rest, repo, paginate } = client;
  const query = { ...repo, targets: 'push', includes_parents: true, per_page: 100 };
  const listed = await paginate(rest.repos.getRepoRulesets, query).catch(nullOn(...NOT_OFFERED));
  const rules: Rule[] = [];
  for (const { id, target, enforcement } of listed ?? []) {
    if (target !== 'push' || enforcement !== 'active') continue;
    const ruleset = await readRuleset(client, id);
    if (!mayBypass(ruleset)) rules.push(...(ruleset?.rules ?? []));
  }
  return rules;
}

export async function withoutBypassed(client: GitHubClient, rules: Rule[]): Promise<Rule[]> {
  const bypassed = new Set<number | undefined>();
  for (const id of new Set(rules.flatMap(({ ruleset_id: id }) => id ?? []))) {
    if (mayBypass(await readRuleset(client, id))) bypassed.add(id);
  }
  return rules.filter(({ ruleset_id: id }) => !bypassed.has(id));
}

/** Those that both the repository's settings and the rules allow, the preferred one first. */
export async function allowedMergeMethods(
  { rest, repo }: GitHubClient,
  rules: readonly Rule[],
): Promise<MergeMethod[]> {
  const { data } = await rest.repos.get(repo);
  const allowed = {
    merge: data.allow_merge_commit !== false && !hasRule(rules, 'required_linear_history'),
    squash: data.allow_squash_merge !== false,
    // GitHub cannot sign the commits that it rebases.
    rebase: data.allow_rebase_merge !== false && !hasRule(rules, 'required_signatures'),
  };
  const lists = rulesOfType(rules, 'pull_request').map((r) => r.parameters?.allowed_merge_methods);
  return METHODS_BY_PREFERENCE.filter(
    (method) => allowed[method] && lists.every((list) => list?.includes(method) ?? true),
  );
}

async function readRuleset({ rest, repo }: GitHubClient, id: number): Promise<Ruleset | undefined> {
  const request = rest.repos.getRepoRuleset({ ...repo, ruleset_id: id });
  return (await request.catch(nullOn(...NOT_OFFERED)))?.data;
}

function mayBypass(ruleset: Ruleset | undefined): boolean {
  return ['always', 'exempt'].includes(ruleset?.current_user_can_bypass ?? 'never');
}

async function readClassicProtection(
  { rest, repo }: GitHubClient,
  branch: string,
): Promise<BranchRules> {
  try {
    const { data } = await rest.repos.getBranchProtection({ ...repo, branch });
    return { rules: asRules(data), complete: true };
  } catch (error) {
    if (!isRefusedWith(error, ...NOT_OFFERED)) throw error;
  }
  // To anyone but an administrator that route answers 403 or 404. This one shows the statuses.
  const found = await rest.repos.getBranch({ ...repo, branch }).catch(nullOn(...NOT_OFFERED));
  const { protection, protected: isProtected = false } = found?.data ?? {};
  if (!(protection?.enabled ?? isProtected)) return { rules: [], complete: true };
  return { rules: asRules(protection ?? {}), complete: false };
}

function asRules(protection: ClassicProtection): Rule[] {
  const { required_pull_request_reviews: reviews, required_status_checks: statuses } = protection;
  const rules: Rule[] = [];
  if (reviews) {
    const parameters = {
      required_approving_review_count: reviews.required_approving_review_count ?? 0,
      dismiss_stale_reviews_on_push: reviews.dismiss_stale_reviews,
      require_code_owner_review: reviews.require_code_owner_reviews,
      require_last_push_approval: reviews.require_last_push_approval ?? false,
      required_review_thread_resolution: false,
    };
    rules.push({ type: 'pull_request', parameters });
  }
  if (statuses?.contexts.length) {
    const checks = statuses.contexts.map((context) => {
      // Null and -1 both mean any source.
      const app = statuses.checks?.find((check) => check.context === context)?.app_id ?? -1;
      return { context, integration_id: app === -1 ? undefined : app };
    });
    const parameters = {
      required_status_checks: checks,
      strict_required_status_checks_policy: statuses.strict ?? false,
    };
    rules.push({ type: 'required_status_checks', parameters });
  }
  if (protection.required_linear_history?.enabled) rules.push({ type: 'required_linear_history' });
  if (protection.required_signatures?.enabled) rules.push({ type: 'required_signatures' });
  if (protection.lock_branch?.enabled) rules.push({ type: 'update' });
  return rules;
}
