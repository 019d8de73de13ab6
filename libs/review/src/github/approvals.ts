import type { Approvals, Pull } from '../host.js';
import type { GitHubClient } from './client.js';
import { NOT_OFFERED, nullOn } from './errors.js';

const VERDICTS = ['APPROVED', 'CHANGES_REQUESTED', 'DISMISSED'];

/** Where reviews may not be read there are none: that must not hold up a merge's publication. */
export async function readApprovals(client: GitHubClient, pull: Pull): Promise<Approvals> {
  const { rest, repo, paginate } = client;
  const query = { ...repo, pull_number: pull.number, per_page: 100 };
  const reviews = await paginate(rest.pulls.listReviews, query).catch(nullOn(...NOT_OFFERED));
  // Reviews come oldest first, so each person's last verdict stays.
  const verdicts = new Map(
    (reviews ?? []).flatMap(({ user, state, commit_id: commit }) =>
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
