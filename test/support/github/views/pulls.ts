import { changesSince, commitsBetween, mergedTree } from '../git/history.js';
import { blockerOf, isBehind } from '../model/merging.js';
import type { Pull, Repository, Review } from '../model/repository.js';
import { apiUrlOf, idOf, pageUrlOf, repositoryView, userView } from './accounts.js';
import { withRenames } from './commits.js';

function endView(repo: Repository, owner: string, ref: string, sha: string): object {
  const user = userView(repo, owner);
  return { label: `${owner}:${ref}`, ref, sha, user, repo: repositoryView(repo, owner) };
}

/** A pull request as lists give it: without `merged`, `merged_by` or `mergeable`. */
export function pullSummary(repo: Repository, pull: Pull): object {
  return {
    id: pull.opened.id,
    number: pull.number,
    url: apiUrlOf(repo, `/pulls/${pull.number}`),
    html_url: pageUrlOf(repo, `/pull/${pull.number}`),
    state: pull.closed ? 'closed' : 'open',
    title: pull.title,
    body: pull.body || null,
    draft: pull.draft,
    labels: [],
    user: userView(repo, pull.opened.by),
    created_at: pull.opened.at,
    updated_at: pull.updatedAt,
    closed_at: pull.closed?.at ?? null,
    merged_at: pull.merged?.at ?? null,
    merge_commit_sha: repo.hideMergeCommit ? undefined : (pull.mergeCommit ?? null),
    requested_reviewers: pull.requestedReviewers.map((login) => userView(repo, login)),
    requested_teams: pull.requestedTeams.map((slug) => ({ id: idOf(slug), slug, name: slug })),
    head: endView(repo, pull.headOwner, pull.branch, pull.headSha),
    base: endView(repo, repo.owner, pull.base, pull.baseSha),
  };
}

/** GitHub works out `mergeable` later, so writes and webhooks give null for it. */
export function pullView(repo: Repository, pull: Pull): object {
  return {
    ...pullSummary(repo, pull),
    merged: pull.merged !== undefined,
    merged_by: pull.merged ? userView(repo, pull.merged.by) : null,
    mergeable: null,
    mergeable_state: 'unknown',
    comments: pull.comments.length,
    commits: commitsBetween(repo.git, pull.baseSha, pull.headSha).length,
    changed_files: withRenames(changesSince(repo.git, pull.baseSha, pull.headSha)).length,
  };
}

export function mergeabilityView(repo: Repository, pull: Pull): object {
  const base = repo.branches.get(pull.base);
  if (pull.closed || !base) return {};
  if (!mergedTree(repo.git, base, pull.headSha))
    return { mergeable: false, mergeable_state: 'dirty' };
  if (isBehind(repo, pull)) return { mergeable: true, mergeable_state: 'behind' };
  return { mergeable: true, mergeable_state: blockerOf(repo, pull) ? 'blocked' : 'clean' };
}

export function reviewView(repo: Repository, { id, by, at, state, body, commit }: Review): object {
  return { id, user: userView(repo, by), state, body, commit_id: commit, submitted_at: at };
}
