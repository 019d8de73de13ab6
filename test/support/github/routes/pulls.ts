import { changesSince, commitsBetween } from '../git/history.js';
import { created, ok, page, route, type Answer, type Call } from '../http/route.js';
import { announcePull, closePull, openPull, reopenPull, retargetPull } from '../model/pulls.js';
import { checkLengths, invalid } from '../model/refusal.js';
import { pullNumbered, type Pull } from '../model/repository.js';
import { commitView, fileView, withRenames } from '../views/commits.js';
import { mergeabilityView, pullSummary, pullView } from '../views/pulls.js';

const MAX_FILES = 3000;
const MAX_COMMITS = 250;

export const pullOf = ({ repo, params }: Call): Pull =>
  pullNumbered(repo, params.optional('pull_number') ?? params.text('issue_number'));

const stateOf = (pull: Pull): 'open' | 'closed' => (pull.closed ? 'closed' : 'open');

function listPulls(call: Call): Answer {
  const { repo, query } = call;
  const state = query.oneOf('state', ['open', 'closed', 'all'], 'open');
  const sort = query.oneOf('sort', ['created', 'updated'], 'created');
  const direction = query.oneOf('direction', ['asc', 'desc'], sort === 'created' ? 'desc' : 'asc');
  const base = query.optional('base');
  // GitHub ignores a `head` that lacks its owner, and so lists everything.
  const [owner = '', branch] = query.optional('head')?.split(':') ?? [];
  const isHead = (pull: Pull): boolean =>
    pull.branch === branch && pull.headOwner.toLowerCase() === owner.toLowerCase();
  const pulls = repo.pulls
    .filter((pull) => state === 'all' || state === stateOf(pull))
    .filter((pull) => (!base || pull.base === base) && (!branch || isHead(pull)));
  if (sort === 'updated') pulls.sort((a, b) => Date.parse(a.updatedAt) - Date.parse(b.updatedAt));
  if (direction === 'desc') pulls.reverse();
  return page(call, pulls, (pull) => pullSummary(repo, pull));
}

function createPull({ repo, body, by }: Call): Answer {
  const [branch = '', owner = repo.owner] = body.text('head').split(':').reverse();
  const headSha = repo.branches.get(branch);
  if (!headSha || owner.toLowerCase() !== repo.owner.toLowerCase()) {
    throw invalid('PullRequest', { field: 'head' });
  }
  const ends = { headOwner: repo.owner, branch, headSha, base: body.text('base') };
  const text = { title: body.text('title'), body: body.optional('body') ?? null };
  return created(
    pullView(repo, openPull(repo, { ...ends, ...text, draft: body.flag('draft') }, by)),
  );
}

function updatePull(call: Call): Answer {
  const { repo, body, by } = call;
  const pull = pullOf(call);
  const title = body.optional('title') ?? pull.title;
  const text = { title, body: body.optional('body') ?? pull.body };
  const state = body.oneOf('state', ['open', 'closed'], stateOf(pull));
  checkLengths('Issue', text);
  retargetPull(repo, pull, body.optional('base') ?? pull.base, by);
  (state === 'open' ? reopenPull : closePull)(repo, pull, by);
  if (text.title !== pull.title || text.body !== pull.body) {
    announcePull(repo, Object.assign(pull, text), 'edited', by);
  }
  return ok(pullView(repo, pull));
}

function getPull(call: Call): Answer {
  const pull = pullOf(call);
  return ok({ ...pullView(call.repo, pull), ...mergeabilityView(call.repo, pull) });
}

function listFiles(call: Call): Answer {
  const { baseSha, headSha } = pullOf(call);
  const changes = withRenames(changesSince(call.repo.git, baseSha, headSha));
  return page(call, changes.slice(0, MAX_FILES), (change) => fileView(call.repo, change));
}

function listCommits(call: Call): Answer {
  const { baseSha, headSha } = pullOf(call);
  const commits = commitsBetween(call.repo.git, baseSha, headSha);
  return page(call, commits.slice(0, MAX_COMMITS), (commit) => commitView(call.repo, commit));
}

export const PULL_ROUTES = [
  route('GET /pulls', 'pull_requests=read', listPulls),
  route('POST /pulls', 'pull_requests=write', createPull),
  route('GET /pulls/{pull_number}', 'pull_requests=read', getPull),
  route('PATCH /pulls/{pull_number}', 'pull_requests=write', updatePull),
  route('GET /pulls/{pull_number}/files', 'pull_requests=read', listFiles),
  route('GET /pulls/{pull_number}/commits', 'pull_requests=read', listCommits),
];
