import type { Approvals, Pull } from '../host.js';
import type { GitHubClient } from './client.js';
import { nullOn } from './errors.js';

const VERDICTS = ['APPROVED', 'CHANGES_REQUESTED', 'DISMISSED'];

export async function readApprovals(client: GitHubClient, pull: Pull): Promise<Approvals> {
  const reviews = await client.paginate(client.rest.pulls.listReviews, {
    ...client.repo,
    pull_number: pull.number,
    per_page: 100,
  });
  // Reviews come oldest first, so each person's last verdict stays.
  const verdicts = new Map(
    reviews.flatMap(({ user, state, commit_id: commit }) =>
      user && VERDICTS.includes(state) ? [[user.login, { state, commit }] as const] : [],
    ),
  );
  const who = (state: string, commit?: string): string[] =>
    [...verdicts]
      .filter(([, verdict]) => verdict.state === state && (!commit || verdict.commit === commit))
      .map(([name]) => name);

  return {
    names: who('APPROVED'),
    suffice: async () =>
      (await anyMayWrite(client, who('APPROVED', pull.head))) &&
      !(await anyMayWrite(client, who('CHANGES_REQUESTED'))),
  };
}

async function anyMayWrite({ rest, repo }: GitHubClient, names: string[]): Promise<boolean> {
  for (const username of names) {
    const answer = await rest.repos
      .getCollaboratorPermissionLevel({ ...repo, username })
      .catch(nullOn(404));
    if (['admin', 'maintain', 'write', 'push'].includes(answer?.data.permission ?? '')) return true;
  }
  return false;
}
