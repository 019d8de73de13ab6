import { ok, page, route, type Answer, type Call } from '../http/route.js';
import { found } from '../model/refusal.js';
import type { Protection, Repository } from '../model/repository.js';
import { commitView } from '../views/commits.js';

function classicProtection(repo: Repository, branch: string): Protection | undefined {
  const protection = repo.protection.get(branch);
  return protection?.asRuleset ? undefined : protection;
}

function listBranches(call: Call): Answer {
  const { branches, protection } = call.repo;
  return page(call, [...branches.keys()].sort(), (name) => ({
    name,
    commit: { sha: branches.get(name) },
    protected: protection.has(name),
  }));
}

function getBranch({ repo, params }: Call): Answer {
  const name = params.text('branch');
  const tip = repo.git.commit(found(repo.branches.get(name), 'Branch not found'));
  const classic = classicProtection(repo, name);
  const contexts = classic?.checks ?? [];
  const protection = { enabled: classic !== undefined, required_status_checks: { contexts } };
  const commit = commitView(repo, tip);
  return ok({ name, commit, protected: repo.protection.has(name), protection });
}

function getProtection({ repo, params }: Call): Answer {
  const branch = params.text('branch');
  found(repo.branches.get(branch), 'Branch not found');
  const { checks, approvals } = found(classicProtection(repo, branch), 'Branch not protected');
  return ok({
    required_status_checks: checks && {
      strict: false,
      contexts: checks,
      checks: checks.map((context) => ({ context, app_id: null })),
    },
    required_pull_request_reviews: { required_approving_review_count: approvals ?? 0 },
    allow_force_pushes: { enabled: false },
    allow_deletions: { enabled: false },
  });
}

function listRules({ repo, params }: Call): Answer {
  const { asRuleset, approvals = 0, checks } = repo.protection.get(params.text('branch')) ?? {};
  if (!asRuleset) return ok([]);
  const review = {
    required_approving_review_count: approvals,
    dismiss_stale_reviews_on_push: false,
    require_code_owner_review: false,
    require_last_push_approval: false,
    required_review_thread_resolution: false,
  };
  const statuses = checks && {
    required_status_checks: checks.map((context) => ({ context })),
    strict_required_status_checks_policy: false,
  };
  return ok([
    { type: 'pull_request', parameters: review },
    ...(statuses ? [{ type: 'required_status_checks', parameters: statuses }] : []),
  ]);
}

export const BRANCH_ROUTES = [
  route('GET /branches', 'contents=read', listBranches),
  route('GET /branches/{branch}/protection', 'administration=read', getProtection),
  route('GET /branches/{branch}', 'contents=read', getBranch),
  route('GET /rules/branches/{branch}', 'metadata=read', listRules),
];
