import type { Pull } from '../host.js';
import type { GitHubClient } from './client.js';
import { lastEvent } from './events.js';
import type { GitHubRepository } from './github-repository.js';
import { actorOf, stampOf, stateOf, type PullData } from './pull-data.js';

export async function readPullData(
  { rest, repo }: GitHubClient,
  number: number,
): Promise<PullData> {
  return (await rest.pulls.get({ ...repo, pull_number: number })).data;
}

export async function toPull(
  client: GitHubClient,
  repository: GitHubRepository,
  data: PullData,
): Promise<Omit<Pull, 'key'>> {
  const state = stateOf(data);
  return {
    number: data.number,
    url: data.html_url,
    branch: data.head.ref,
    state,
    head: data.head.sha,
    onBase: await repository.isBase(data.base.ref),
    landed: state === 'merged' ? await landedCommit(client, data) : null,
    mergedBy: actorOf(data.merged_by),
    stamp: stampOf(data),
  };
}

/** Newer versions of the API give it only in the timeline. */
async function landedCommit(client: GitHubClient, data: PullData): Promise<string> {
  const { number, merge_commit_sha: commit, head } = data;
  return commit ?? (await lastEvent(client, number, 'merged'))?.commit_id ?? head.sha;
}
