import { structuredPatch } from 'diff';
import { changesSince } from '../git/history.js';
import type { Leaf } from '../git/objects.js';
import type { Input } from '../http/input.js';
import { created, page, route, type Answer, type Call } from '../http/route.js';
import { checkLengths, invalid } from '../model/refusal.js';
import { actBy, timestamp, type LineComment, type Repository } from '../model/repository.js';
import { userView } from '../views/accounts.js';
import { pullOf } from './pulls.js';

function commentView(repo: Repository, { id, by, body, path, line }: LineComment): object {
  const subject_type = line === undefined ? 'file' : 'line';
  return { id, body, path, line, subject_type, user: userView(repo, by) };
}

/** A comment must be on a changed file, and on a line that the diff shows. */
export function lineCommentOf(call: Call, given: Input): LineComment {
  const { git } = call.repo;
  const { baseSha, headSha } = pullOf(call);
  const [path, body, line] = [given.text('path'), given.text('body'), given.raw('line')];
  checkLengths('PullRequestReviewComment', { body });
  const change = changesSince(git, baseSha, headSha).find((file) => file.path === path);
  if (!change) throw invalid('PullRequestReviewComment', { message: 'Path could not be resolved' });
  if (given.optional('subject_type') === 'file') return { ...actBy(call.by), path, body };
  const textOf = (leaf?: Leaf): string => (leaf ? git.blob(leaf.sha).toString() : '');
  const [before, after] = [textOf(change.before), textOf(change.after)];
  const { hunks } = structuredPatch(path, path, before, after, '', '', { context: 3 });
  const isShown = (n: number): boolean =>
    hunks.some(({ newStart, newLines }) => n >= newStart && n < newStart + newLines);
  if (typeof line === 'number' && isShown(line)) return { ...actBy(call.by), path, body, line };
  throw invalid('PullRequestReviewComment', { message: 'Line could not be resolved' });
}

function createLineComment(call: Call): Answer {
  call.body.text('commit_id');
  const [pull, comment] = [pullOf(call), lineCommentOf(call, call.body)];
  pull.lineComments = [...pull.lineComments, comment];
  pull.updatedAt = timestamp();
  return created(commentView(call.repo, comment));
}

export const LINE_COMMENT_ROUTES = [
  route('GET /pulls/{pull_number}/comments', 'pull_requests=read', (call) =>
    page(call, pullOf(call).lineComments, (comment) => commentView(call.repo, comment)),
  ),
  route('POST /pulls/{pull_number}/comments', 'pull_requests=write', createLineComment),
];
