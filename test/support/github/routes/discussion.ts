import { Input } from '../http/input.js';
import { created, ok, page, route, type Answer, type Call } from '../http/route.js';
import { checkLengths, found, invalid, Refusal } from '../model/refusal.js';
import { actBy, timestamp, type Comment, type Repository } from '../model/repository.js';
import { requestReviews, submitReview } from '../model/reviews.js';
import { userView } from '../views/accounts.js';
import { pullSummary, reviewView } from '../views/pulls.js';
import { lineCommentOf } from './line-comments.js';
import { pullOf } from './pulls.js';

const REVIEW_STATES = {
  APPROVE: 'APPROVED',
  REQUEST_CHANGES: 'CHANGES_REQUESTED',
  COMMENT: 'COMMENTED',
} as const;

function commentView(repo: Repository, { id, by, at, body }: Comment): object {
  return { id, body, user: userView(repo, by), created_at: at };
}

function commentTextOf(call: Call): string {
  const body = call.body.text('body');
  if (!body.trim()) throw invalid('IssueComment', { field: 'body' });
  checkLengths('IssueComment', { body });
  return body;
}

function createComment(call: Call): Answer {
  const pull = pullOf(call);
  const comment = { ...actBy(call.by), body: commentTextOf(call) };
  pull.comments = [...pull.comments, comment];
  pull.updatedAt = timestamp();
  return created(commentView(call.repo, comment));
}

function updateComment(call: Call): Answer {
  const isTarget = ({ id }: Comment): boolean => id === Number(call.params.text('comment_id'));
  const pull = found(call.repo.pulls.find(({ comments }) => comments.some(isTarget)));
  const edited = { ...found(pull.comments.find(isTarget)), body: commentTextOf(call) };
  pull.comments = pull.comments.map((comment) => (isTarget(comment) ? edited : comment));
  pull.updatedAt = timestamp();
  return ok(commentView(call.repo, edited));
}

function listEvents(call: Call): Answer {
  return page(call, pullOf(call).events, ({ id, by, at, event, commit }) => ({
    id,
    event,
    actor: userView(call.repo, by),
    commit_id: commit ?? null,
    created_at: at,
  }));
}

function createReview(call: Call): Answer {
  const { repo, body, by } = call;
  const state = REVIEW_STATES[body.oneOf('event', ['APPROVE', 'REQUEST_CHANGES', 'COMMENT'])];
  const pull = pullOf(call);
  const comments = body.list('comments').map((given) => lineCommentOf(call, new Input(given)));
  const review = submitReview(repo, pull, { by, state, body: body.optional('body') });
  pull.lineComments = [...pull.lineComments, ...comments];
  return ok(reviewView(repo, review));
}

function requestReviewers(call: Call): Answer {
  const { repo, body, by } = call;
  const pull = pullOf(call);
  const [users, teams] = [body.texts('reviewers'), body.texts('team_reviewers')];
  if (teams.length > 0 && call.credentials.permissions.members === 'none') {
    const errors = ["Could not resolve to a node with the global id of 'T_team'."];
    throw new Refusal(422, 'Validation Failed', { errors });
  }
  requestReviews(repo, pull, { users, teams, by });
  return created(pullSummary(repo, pull));
}

export const DISCUSSION_ROUTES = [
  route('GET /issues/{issue_number}/comments', 'pull_requests=read', (call) =>
    page(call, pullOf(call).comments, (comment) => commentView(call.repo, comment)),
  ),
  route('POST /issues/{issue_number}/comments', 'pull_requests=write', createComment),
  route('PATCH /issues/comments/{comment_id}', 'pull_requests=write', updateComment),
  route('GET /issues/{issue_number}/events', 'pull_requests=read', listEvents),
  route('GET /pulls/{pull_number}/reviews', 'pull_requests=read', (call) =>
    page(call, pullOf(call).reviews, (review) => reviewView(call.repo, review)),
  ),
  route('POST /pulls/{pull_number}/reviews', 'pull_requests=write', createReview),
  route('POST /pulls/{pull_number}/requested_reviewers', 'pull_requests=write', requestReviewers),
];
