import { announcePull, recordEvent } from './pulls.js';
import { Refusal } from './refusal.js';
import { actBy, timestamp, type Pull, type Repository, type Review } from './repository.js';

export function submitReview(
  repo: Repository,
  pull: Pull,
  { by, state, body = '' }: Pick<Review, 'by' | 'state'> & { body?: string },
): Review {
  if (by === pull.opened.by && state !== 'COMMENTED') {
    const verb = state === 'APPROVED' ? 'approve' : 'request changes on';
    // Here GitHub's `errors` are plain strings.
    const errors = [`Review Can not ${verb} your own pull request`];
    throw new Refusal(422, 'Unprocessable Entity', { errors });
  }
  const review = { ...actBy(by), state, body, commit: pull.headSha };
  pull.reviews = [...pull.reviews, review];
  pull.requestedReviewers = pull.requestedReviewers.filter((login) => login !== by);
  pull.updatedAt = timestamp();
  repo.announce({ event: 'pull_request_review', action: 'submitted', pull, review, by });
  return review;
}

export function dismissReview(repo: Repository, pull: Pull, target: Review, by: string): void {
  const review: Review = { ...target, state: 'DISMISSED' };
  pull.reviews = pull.reviews.map((other) => (other === target ? review : other));
  recordEvent(pull, 'review_dismissed', by);
  repo.announce({ event: 'pull_request_review', action: 'dismissed', pull, review, by });
}

/** All or nothing: one unknown name refuses the whole request. */
export function requestReviews(
  repo: Repository,
  pull: Pull,
  { users, teams, by }: { users: string[]; teams: string[]; by: string },
): void {
  if (users.includes(pull.opened.by)) {
    throw new Refusal(422, 'Review cannot be requested from pull request author.');
  }
  if (users.some((user) => !repo.roles.has(user)) || teams.some((t) => !repo.teams.includes(t))) {
    throw new Refusal(422, 'Reviews may only be requested from collaborators.');
  }
  pull.requestedReviewers = [...new Set([...pull.requestedReviewers, ...users])];
  pull.requestedTeams = [...new Set([...pull.requestedTeams, ...teams])];
  recordEvent(pull, 'review_requested', by);
  announcePull(repo, pull, 'review_requested', by);
}
