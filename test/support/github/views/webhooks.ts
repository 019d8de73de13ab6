import type { Happening, Repository } from '../model/repository.js';
import { repositoryView, userView } from './accounts.js';
import { pullSummary, pullView, reviewView } from './pulls.js';

const NO_COMMIT = '0'.repeat(40);

function detailsOf(repo: Repository, happening: Happening): object {
  switch (happening.event) {
    case 'ping':
      return { zen: 'Review before you publish.', hook_id: 1 };
    case 'merge_group': {
      const { sha, branch, parent, pull } = happening.entry;
      const refs = { head_ref: `refs/heads/${branch}`, base_ref: `refs/heads/${pull.base}` };
      return {
        action: 'checks_requested',
        merge_group: { head_sha: sha, base_sha: parent, ...refs },
      };
    }
    case 'push': {
      const { branch, before = NO_COMMIT, after = NO_COMMIT } = happening;
      const [created, deleted] = [before === NO_COMMIT, after === NO_COMMIT];
      return { ref: `refs/heads/${branch}`, before, after, created, deleted };
    }
    case 'pull_request': {
      const { action, pull } = happening;
      return { action, number: pull.number, pull_request: pullView(repo, pull) };
    }
    case 'pull_request_review': {
      const { action, pull } = happening;
      // Unlike the API, webhooks give a review's state in lower case.
      const state = happening.review.state.toLowerCase();
      const review = { ...reviewView(repo, happening.review), state };
      return { action, review, pull_request: pullSummary(repo, pull) };
    }
  }
}

export function webhookPayload(repo: Repository, happening: Happening): object {
  const sender = userView(repo, 'by' in happening ? happening.by : repo.owner);
  return { ...detailsOf(repo, happening), repository: repositoryView(repo), sender };
}
