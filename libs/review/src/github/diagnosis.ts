import { CHECK_NAME, HostError, type Diagnosis } from '../host.js';
import type { GitHubClient } from './client.js';
import { isRefusedWith, nullOn } from './errors.js';
import type { GitHubRepository } from './github-repository.js';

type Outcome = Omit<Diagnosis, 'part'>;

/** Only reads. It stops at the first failure, since each part needs those before it. */
export async function diagnose(
  client: GitHubClient,
  repository: GitHubRepository,
): Promise<Diagnosis[]> {
  const checks: [string, () => Promise<Outcome>][] = [
    ['GitHub token', () => checkToken(client)],
    ['Repository', () => checkRepository(client)],
    ['Base branch', () => checkBase(repository)],
    ['Branch protection', async () => checkProtection(client, await repository.baseBranch())],
  ];
  const diagnoses: Diagnosis[] = [];
  for (const [part, check] of checks) {
    const outcome = await check().catch(failureOf);
    diagnoses.push({ part, ...outcome });
    if (outcome.status === 'failed') break;
  }
  return diagnoses;
}

function failureOf(error: unknown): Outcome {
  if (!(error instanceof HostError)) throw error;
  const advice = error.facts.outage ? 'Check GITHUB_API_URL and the network.' : undefined;
  return { status: 'failed', detail: error.message, advice };
}

async function checkToken({ rest }: GitHubClient): Promise<Outcome> {
  // An Enterprise server without rate limits answers 404, once it has accepted the token.
  await rest.rateLimit.get().catch((error: unknown) => {
    if (!isRefusedWith(error, 404) || !error.message.includes('/rate_limit')) throw error;
  });
  return { status: 'ok', detail: 'GitHub accepts it.' };
}

async function checkRepository({ rest, repo }: GitHubClient): Promise<Outcome> {
  const { full_name: name, archived, permissions } = (await rest.repos.get(repo)).data;
  await rest.pulls.list({ ...repo, per_page: 1 });
  if (archived)
    return { status: 'failed', detail: `${name} is archived.`, advice: 'Unarchive it.' };
  // An App's token is given no rights here at all, not even to pull.
  if (permissions?.pull && !permissions.push) {
    return {
      status: 'failed',
      detail: `The token may read ${name}, but not write to it.`,
      advice: 'Let it write contents, pull requests and commit statuses.',
    };
  }
  return { status: 'ok', detail: `${name} and its pull requests can be read.` };
}

async function checkBase(repository: GitHubRepository): Promise<Outcome> {
  const branch = await repository.baseBranch();
  if (await repository.tip(branch)) return { status: 'ok', detail: `${branch} exists.` };
  if (await repository.isEmpty()) {
    return { status: 'ok', detail: `The repository is empty. The reader will start ${branch}.` };
  }
  return {
    status: 'failed',
    detail: `There is no branch ${branch}.`,
    advice: 'Create it, or change GITHUB_BASE_BRANCH.',
  };
}

async function checkProtection(client: GitHubClient, branch: string): Promise<Outcome> {
  const advice = `In the rules for ${branch}, require an approval and the status ${CHECK_NAME}.`;
  const { approvals, checks, complete } = await readProtection(client, branch);
  const lacking = [
    ...(approvals > 0 ? [] : ['an approval']),
    ...(checks.includes(CHECK_NAME) ? [] : [`the status ${CHECK_NAME}`]),
  ];
  if (lacking.length === 0) {
    return { status: 'ok', detail: `${branch} requires an approval and ${CHECK_NAME}.` };
  }
  const detail = complete
    ? `${branch} does not require ${lacking.join(' or ')}.`
    : `The token may not read how ${branch} is protected.`;
  return { status: 'warning', detail, advice };
}

/** Classic protection and rulesets add up. */
async function readProtection(
  { rest, repo }: GitHubClient,
  branch: string,
): Promise<{ approvals: number; checks: string[]; complete: boolean }> {
  let complete = true;
  const classic = await rest.repos.getBranchProtection({ ...repo, branch }).catch((error) => {
    complete = !isRefusedWith(error, 403);
    return nullOn(403, 404)(error);
  });
  const rules = await rest.repos.getBranchRules({ ...repo, branch }).catch(nullOn(403, 404));
  let approvals = classic?.data.required_pull_request_reviews?.required_approving_review_count ?? 0;
  const checks = [...(classic?.data.required_status_checks?.contexts ?? [])];
  for (const rule of rules?.data ?? []) {
    if (rule.type === 'pull_request') {
      approvals += rule.parameters?.required_approving_review_count ?? 0;
    } else if (rule.type === 'required_status_checks') {
      checks.push(...(rule.parameters?.required_status_checks ?? []).map(({ context }) => context));
    }
  }
  return { approvals, checks, complete };
}
