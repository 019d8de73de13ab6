import { APP } from '../http/credentials.js';
import { created, ok, page, route, type Answer, type Call } from '../http/route.js';
import { advanceQueue } from '../model/merge-queue.js';
import { checkLengths, found, invalid, Refusal } from '../model/refusal.js';
import { actBy, latestStatuses, resolve, type Status } from '../model/repository.js';

const MAX_PER_CONTEXT = 1000;

function statusView({ id, at, state, context, description, targetUrl }: Status): object {
  const optional = { description: description ?? null, target_url: targetUrl ?? null };
  return { id, state, context, ...optional, created_at: at, updated_at: at };
}

function createStatus({ repo, params, body, by, credentials }: Call): Answer {
  const sha = params.text('sha');
  if (!repo.git.commits.has(sha)) throw new Refusal(422, `No commit found for SHA: ${sha}`);
  const status: Status = {
    ...actBy(by),
    sha,
    state: body.oneOf('state', ['error', 'failure', 'pending', 'success']),
    context: body.optional('context') ?? 'default',
    description: body.nullable('description'),
    targetUrl: body.nullable('target_url'),
    appId: credentials.isApp ? APP.id : undefined,
  };
  checkLengths('Status', status);
  const earlier = repo.statuses.get(sha) ?? [];
  if (earlier.filter(({ context }) => context === status.context).length >= MAX_PER_CONTEXT) {
    const message = 'This SHA and context has reached the maximum number of statuses.';
    throw invalid('Status', { message });
  }
  repo.statuses.set(sha, [status, ...earlier]);
  advanceQueue(repo);
  return created(statusView(status));
}

const commitOf = ({ repo, params }: Call): string => found(resolve(repo, params.text('ref')));

function combinedState(states: string[]): string {
  if (states.includes('failure') || states.includes('error')) return 'failure';
  return states.length === 0 || states.includes('pending') ? 'pending' : 'success';
}

function getCombinedStatus(call: Call): Answer {
  const sha = commitOf(call);
  const latest = latestStatuses(call.repo, sha);
  const state = combinedState(latest.map((status) => status.state));
  return ok({ sha, state, total_count: latest.length, statuses: latest.map(statusView) });
}

export const STATUS_ROUTES = [
  route('POST /statuses/{sha}', 'statuses=write', createStatus),
  route('GET /commits/{ref}/status', 'statuses=read', getCombinedStatus),
  route('GET /commits/{ref}/statuses', 'statuses=read', (call) =>
    page(call, call.repo.statuses.get(commitOf(call)) ?? [], statusView),
  ),
];
