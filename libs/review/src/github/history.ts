import { HostError } from '../host.js';
import type { GitHubClient } from './client.js';
import { NOT_OFFERED, nullOn } from './errors.js';

export interface CommitData {
  message: string;
  tree: { sha: string };
  parents: { sha: string }[];
}

/** How far back each side is followed on a server that cannot compare commits. */
const MAX_ANCESTORS = 300;

export async function readCommit({ rest, repo }: GitHubClient, sha: string): Promise<CommitData> {
  return (await rest.git.getCommit({ ...repo, commit_sha: sha })).data;
}

export async function findMergeBase(
  client: GitHubClient,
  one: string,
  other: string,
): Promise<string | null> {
  const query = { ...client.repo, basehead: `${one}...${other}`, per_page: 1 };
  const comparison = await client.rest.repos
    .compareCommitsWithBasehead(query)
    .catch(nullOn(...NOT_OFFERED));
  return comparison?.data.merge_base_commit?.sha ?? walkToMergeBase(client, one, other);
}

async function walkToMergeBase(
  client: GitHubClient,
  one: string,
  other: string,
): Promise<string | null> {
  const [ours, theirs] = [await ancestorsOf(client, one), await ancestorsOf(client, other)];
  const shared = [...ours.keys()].filter((commit) => theirs.has(commit));
  const earlier = new Set(shared.flatMap((commit) => ours.get(commit) ?? []));
  const latest = shared.find((commit) => !earlier.has(commit));
  if (latest !== undefined) return latest;
  if (Math.max(ours.size, theirs.size) < MAX_ANCESTORS) return null;
  throw new HostError(`${one} and ${other} are too far apart to compare. Update the branch.`);
}

/** The commit and its nearest ancestors, each with its parents. */
async function ancestorsOf(client: GitHubClient, start: string): Promise<Map<string, string[]>> {
  const parentsOf = new Map<string, string[]>();
  const reached = new Set([start]);
  for (const commit of reached) {
    if (parentsOf.size === MAX_ANCESTORS) break;
    const parents = (await readCommit(client, commit)).parents.map(({ sha }) => sha);
    parentsOf.set(commit, parents);
    for (const parent of parents) reached.add(parent);
  }
  return parentsOf;
}
