import { ok, page, route, type Answer, type Call } from '../http/route.js';
import { found, Refusal } from '../model/refusal.js';
import type { Protection, Repository } from '../model/repository.js';
import { covers, protectionAsRules, rulesFor, type Ruleset } from '../model/rules.js';
import { commitView } from '../views/commits.js';

function classicProtection(repo: Repository, branch: string): Protection | undefined {
  const protection = repo.protection.get(branch);
  return protection?.asRuleset ? undefined : protection;
}

function checksView({ checks = [], checksFromApp }: Protection): object {
  const app_id = checksFromApp ?? null;
  return { contexts: checks, checks: checks.map((context) => ({ context, app_id })) };
}

function listBranches(call: Call): Answer {
  const { repo } = call;
  return page(call, [...repo.branches.keys()].sort(), (name) => ({
    name,
    commit: { sha: repo.branches.get(name) },
    protected: rulesFor(repo, name).length > 0,
  }));
}

function getBranch({ repo, params }: Call): Answer {
  const name = params.text('branch');
  const tip = repo.git.commit(found(repo.branches.get(name), 'Branch not found'));
  const classic = classicProtection(repo, name);
  const protection = {
    enabled: classic !== undefined,
    required_status_checks: checksView(classic ?? {}),
  };
  const commit = commitView(repo, tip);
  return ok({ name, commit, protected: rulesFor(repo, name).length > 0, protection });
}

function getProtection({ repo, params, credentials, by }: Call): Answer {
  if (!credentials.isClassic) credentials.authorize('administration=read');
  else if (repo.roles.get(by) !== 'admin') throw new Refusal(404, 'Not Found');
  const branch = params.text('branch');
  found(repo.branches.get(branch), 'Branch not found');
  const protection = found(classicProtection(repo, branch), 'Branch not protected');
  const { checks, approvals = 0, upToDate = false } = protection;
  return ok({
    required_status_checks: checks && { strict: upToDate, ...checksView(protection) },
    required_pull_request_reviews: { required_approving_review_count: approvals },
    required_linear_history: { enabled: protection.linearHistory ?? false },
    required_signatures: { enabled: protection.signedCommits ?? false },
    allow_force_pushes: { enabled: false },
    allow_deletions: { enabled: false },
  });
}

function allRulesets(repo: Repository): (Ruleset & { id: number })[] {
  const ofProtection = [...repo.protection]
    .filter(([, { asRuleset }]) => asRuleset)
    .map(([branch, protection]) => ({ branches: [branch], rules: protectionAsRules(protection) }));
  return [...repo.rulesets, ...ofProtection].map((ruleset, at) => ({ ...ruleset, id: at + 1 }));
}

/** The branch need not exist, and a bypass makes no difference. */
function listRules(call: Call): Answer {
  const rules = allRulesets(call.repo)
    .filter((ruleset) => covers(call.repo, ruleset, call.params.text('branch')))
    .flatMap((ruleset) => ruleset.rules.map((rule) => ({ ...rule, ruleset_id: ruleset.id })));
  return page(call, rules, (rule) => rule);
}

function rulesetSummary({ id, target = 'branch' }: Ruleset & { id: number }): object {
  return { id, name: `Ruleset ${id}`, target, enforcement: 'active' };
}

function listRulesets(call: Call): Answer {
  const targets = (call.query.optional('targets') ?? 'branch,push').split(',');
  const listed = allRulesets(call.repo).filter(({ target }) =>
    targets.includes(target ?? 'branch'),
  );
  return page(call, listed, rulesetSummary);
}

function getRuleset({ repo, params, by }: Call): Answer {
  const ruleset = found(allRulesets(repo)[Number(params.text('ruleset_id')) - 1]);
  const current_user_can_bypass = ruleset.bypass?.includes(by) ? 'always' : 'never';
  return ok({ ...rulesetSummary(ruleset), rules: ruleset.rules, current_user_can_bypass });
}

export const BRANCH_ROUTES = [
  route('GET /branches', 'contents=read', listBranches),
  route('GET /branches/{branch}/protection', 'metadata=read', getProtection),
  route('GET /branches/{branch}', 'contents=read', getBranch),
  route('GET /rules/branches/{branch}', 'metadata=read', listRules),
  route('GET /rulesets', 'metadata=read', listRulesets),
  route('GET /rulesets/{ruleset_id}', 'metadata=read', getRuleset),
];
