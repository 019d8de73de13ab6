import { randomUUID } from 'node:crypto';
import { created, ok, route, type Answer, type Call } from '../http/route.js';
import { enqueue } from '../model/merge-queue.js';
import { MERGE_METHODS, mergeInto, mergePull, updateBranch } from '../model/merging.js';
import { found, Refusal } from '../model/refusal.js';
import { resolve } from '../model/repository.js';
import { commitView } from '../views/commits.js';
import { pullOf } from './pulls.js';

function merge(call: Call): Answer {
  const { repo, body, by } = call;
  const message = [body.optional('commit_title'), body.optional('commit_message')].join('\n\n');
  const sha = mergePull(repo, pullOf(call), {
    by,
    method: body.oneOf('merge_method', MERGE_METHODS, 'merge'),
    sha: body.optional('sha'),
    message: message.trim() || undefined,
  });
  return ok({ sha, merged: true, message: 'Pull Request successfully merged' });
}

/** Only into the queue. The rules are applied later, so the answer does not show a refusal. */
function mergeAsync(call: Call): Answer {
  const { repo, body, by } = call;
  const pull = pullOf(call);
  body.oneOf('merge_action', ['merge_queue']);
  if (pull.closed) throw new Refusal(400, 'Pull Request is closed');
  if (repo.queue.some((entry) => entry.pull === pull)) {
    return ok({ status: 'enqueued', details: { message: 'It is in the merge queue.' } });
  }
  try {
    if ((body.optional('sha') ?? pull.headSha) === pull.headSha) enqueue(repo, pull, by);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
  const details = { message: 'The merge was requested.', uuid: randomUUID() };
  return { status: 202, body: { status: 'pending', details } };
}

function update(call: Call): Answer {
  const pull = pullOf(call);
  if ((call.body.optional('expected_head_sha') ?? pull.headSha) !== pull.headSha) {
    throw new Refusal(422, "expected head sha didn't match current head ref.");
  }
  updateBranch(call.repo, pull, call.by);
  return { status: 202, body: { message: 'Updating pull request branch.' } };
}

function mergeBranch({ repo, body, by }: Call): Answer {
  const [branch, other] = [body.text('base'), found(resolve(repo, body.text('head')))];
  const message = body.optional('commit_message') ?? `Merge ${other} into ${branch}`;
  const sha = mergeInto(repo, { branch, other, message, by }, 409);
  return sha ? created(commitView(repo, repo.git.commit(sha))) : { status: 204 };
}

export const MERGE_ROUTES = [
  route('PUT /pulls/{pull_number}/merge', 'contents=write', merge),
  route('PUT /pulls/{pull_number}/merge-async', 'contents=write', mergeAsync),
  route('PUT /pulls/{pull_number}/update-branch', 'pull_requests=write', update),
  route('POST /merges', 'contents=write', mergeBranch),
];
