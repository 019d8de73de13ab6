import type { GitHubClient } from './client.js';
import { NOT_OFFERED, nullOn } from './errors.js';

interface PullEvent {
  actor: { login: string } | null;
  commit_id: string | null;
}

/** From a pull request's timeline. Undefined also where that may not be read. */
export async function lastEvent(
  { rest, repo, paginate }: GitHubClient,
  number: number,
  name: 'closed' | 'reopened' | 'merged',
): Promise<PullEvent | undefined> {
  const issue = { ...repo, issue_number: number, per_page: 100 };
  const events = await paginate(rest.issues.listEvents, issue).catch(nullOn(...NOT_OFFERED));
  return events?.findLast(({ event }) => event === name);
}
