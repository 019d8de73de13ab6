import { isDeepStrictEqual } from 'node:util';
import type { Approvals, Pull, Repository } from '../host.js';
import { changedFiles } from '../layout/layout.js';
import type { GitHubClient } from './client.js';
import { NOT_OFFERED, nullOn } from './errors.js';

const VERDICTS = ['APPROVED', 'CHANGES_REQUESTED', 'DISMISSED'];

/** Where reviews may not be read there are none: that must not hold up a merge's publication. */
export async function readApprovals(
  client: GitHubClient,
  repository: Repository,
  pull: Pick<Pull, 'number' | 'head'>,
): Promise<Approvals> {
  const { rest, repo, paginate } = client;
  const query = { ...repo, pull_number: pull.number, per_page: 100 };
  const reviews = await paginate(rest.pulls.listReviews, query).catch(nullOn(...NOT_OFFERED));
  // Reviews come oldest first, so each person's last verdict stays.
  const verdicts = new Map(
    (reviews ?? []).flatMap(({ user, state, commit_id: commit }) =>
      user && VERDICTS.includes(state) ? [[user.login, { state, commit }] as const] : [],
    ),
  );
  const who = (state: string): string[] =>
    [...verdicts].filter(([, verdict]) => verdict.state === state).map(([name]) => name);

  async function suffice(except?: string): Promise<boolean> {
    for (const name of who('CHANGES_REQUESTED')) if (await mayWrite(client, name)) return false;
    for (const name of who('APPROVED')) {
      const approved = verdicts.get(name)?.commit;
      if (!approved || name.toLowerCase() === except?.toLowerCase()) continue;
      if (!(await mayWrite(client, name))) continue;
      if (await showSameDiff(repository, approved, pull.head).catch(nullOn(404))) return true;
    }
    return false;
  }
  return { names: who('APPROVED'), suffice };
}

/** Bringing a branch up to date gives it a new head, but changes nothing that was approved. */
async function showSameDiff(repository: Repository, one: string, other: string): Promise<boolean> {
  if (one === other) return true;
  const { commit: base } = await repository.base();
  const diffOf = async (head: string): Promise<unknown> => {
    const start = (await repository.mergeBase(base, head)) ?? base;
    const [before, after] = [await repository.files(start, ''), await repository.files(head, '')];
    return changedFiles(before, after).map((file) => [file, before.get(file), after.get(file)]);
  };
  return isDeepStrictEqual(await diffOf(one), await diffOf(other));
}

async function mayWrite({ rest, repo }: GitHubClient, username: string): Promise<boolean> {
  const answer = await rest.repos
    .getCollaboratorPermissionLevel({ ...repo, username })
    .catch(nullOn(404));
  return ['admin', 'maintain', 'write', 'push'].includes(answer?.data.permission ?? '');
}
