import { contains } from '../git/history.js';
import { created, ok, route, type Answer, type Call } from '../http/route.js';
import { createBranch, deleteBranch, moveBranch, requireUnprotected } from '../model/branches.js';
import { found, Refusal } from '../model/refusal.js';
import { requireCommits, type Repository } from '../model/repository.js';
import { checkRefUpdate } from '../model/rules.js';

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
  const sha = targetOf(call);
  if (!repo.branches.has(branch)) checkRefUpdate(repo, { branch, sha, by });
  createBranch(repo, branch, sha, by);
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
  checkRefUpdate(repo, { branch, sha, by });
  moveBranch(repo, branch, sha, by);
  return ok(refView(repo, branch));
}

function listMatchingRefs({ repo, params }: Call): Answer {
  requireCommits(repo);
  const branches = [...repo.branches.keys()].sort();
  const matching = branches.filter((branch) => `heads/${branch}`.startsWith(params.text('ref')));
  return ok(matching.map((branch) => refView(repo, branch)));
}

export const REF_ROUTES = [
  route('GET /git/ref/{ref}', 'contents=read', (call) => ok(refView(call.repo, branchOf(call)))),
  route('GET /git/matching-refs/{ref}', 'contents=read', listMatchingRefs),
  route('POST /git/refs', 'contents=write', createRef),
  route('PATCH /git/refs/{ref}', 'contents=write', updateRef),
  route('DELETE /git/refs/{ref}', 'contents=write', (call) => {
    checkRefUpdate(call.repo, { branch: branchOf(call), by: call.by });
    deleteBranch(call.repo, branchOf(call), call.by);
    return { status: 204 };
  }),
];
