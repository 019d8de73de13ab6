import { contains } from '../git/history.js';
import { created, ok, page, route, type Answer, type Call } from '../http/route.js';
import { createBranch, deleteBranch, moveBranch, requireUnprotected } from '../model/branches.js';
import { found, Refusal } from '../model/refusal.js';
import { requireCommits, type Repository } from '../model/repository.js';
import { commitView } from '../views/commits.js';

function refView(repo: Repository, branch: string): object {
  const sha = found(repo.branches.get(branch));
  return { ref: `refs/heads/${branch}`, object: { type: 'commit', sha } };
}

/** The branch in `heads/NAME`. Anything else, `refs/heads/NAME` included, names none. */
function branchOf({ repo, params }: Call): string {
  requireCommits(repo);
  return /^heads\/(.+)/.exec(params.text('ref'))?.[1] ?? '';
}

function targetOf({ repo, body }: Call): string {
  const sha = body.text('sha');
  if (!repo.git.commits.has(sha)) throw new Refusal(422, 'Object does not exist');
  return sha;
}

function createRef(call: Call): Answer {
  const { repo, body, by } = call;
  requireCommits(repo);
  const ref = body.text('ref');
  if (!ref.startsWith('refs/heads/')) throw new Refusal(422, `${ref} is not a valid ref name.`);
  const branch = ref.slice('refs/heads/'.length);
  createBranch(repo, branch, targetOf(call), by);
  return created(refView(repo, branch));
}

function updateRef(call: Call): Answer {
  const { repo, body, by } = call;
  const branch = branchOf(call);
  const tip = repo.branches.get(branch);
  if (!tip) throw new Refusal(422, 'Reference does not exist');
  const sha = targetOf(call);
  requireUnprotected(repo, branch, 422);
  if (!body.flag('force') && !contains(repo.git, sha, tip)) {
    throw new Refusal(422, 'Update is not a fast forward');
  }
  moveBranch(repo, branch, sha, by);
  return ok(refView(repo, branch));
}

function listMatchingRefs({ repo, params }: Call): Answer {
  requireCommits(repo);
  const branches = [...repo.branches.keys()].sort();
  const matching = branches.filter((branch) => `heads/${branch}`.startsWith(params.text('ref')));
  return ok(matching.map((branch) => refView(repo, branch)));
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
  const enabled = repo.protection.has(name);
  const contexts = repo.protection.get(name)?.checks ?? [];
  const protection = { enabled, required_status_checks: { contexts } };
  return ok({ name, commit: commitView(repo, tip), protected: enabled, protection });
}

function getProtection({ repo, params }: Call): Answer {
  const branch = params.text('branch');
  found(repo.branches.get(branch), 'Branch not found');
  const { checks, approvals } = found(repo.protection.get(branch), 'Branch not protected');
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

export const REF_ROUTES = [
  route('GET /git/ref/{ref}', 'contents=read', (call) => ok(refView(call.repo, branchOf(call)))),
  route('GET /git/matching-refs/{ref}', 'contents=read', listMatchingRefs),
  route('POST /git/refs', 'contents=write', createRef),
  route('PATCH /git/refs/{ref}', 'contents=write', updateRef),
  route('DELETE /git/refs/{ref}', 'contents=write', (call) => {
    deleteBranch(call.repo, branchOf(call), call.by);
    return { status: 204 };
  }),
  route('GET /branches', 'contents=read', listBranches),
  route('GET /branches/{branch}/protection', 'administration=read', getProtection),
  route('GET /branches/{branch}', 'contents=read', getBranch),
  // Rulesets are apart from branch protection, and this repository has none.
  route('GET /rules/branches/{branch}', 'metadata=read', () => ok([])),
];
