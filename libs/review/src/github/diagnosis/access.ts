import { serverOf } from '../client.js';
import { isRefusedWith, NOT_OFFERED, nullOn } from '../errors.js';
import { hasRule, readBranchRules } from '../rules.js';
import { failed, ok, problemsOr, warning, type Outcome, type SetUp } from './set-up.js';

/** Each with a route that needs it. With no body, none of these requests can change anything. */
const WRITE_PERMISSIONS = [
  { id: 'contents', name: 'Contents', route: 'git/refs' },
  { id: 'pull_requests', name: 'Pull requests', route: 'pulls' },
  { id: 'statuses', name: 'Commit statuses', route: `statuses/${'0'.repeat(40)}` },
] as const;

/** For the time before GitHub sends a `Sunset` header. */
const KNOWN_SUNSETS: Record<string, string> = { '2022-11-28': '2028-03-10' };
const SUNSET_NOTICE_MS = 180 * 24 * 3_600_000;
const MEMBERS_ADVICE = 'Give the token or App the organisation permission Members: read.';

export async function checkToken({ client }: SetUp): Promise<Outcome[]> {
  // An Enterprise server without rate limits answers 404, once it has accepted the token.
  await client.rest.rateLimit.get().catch((error: unknown) => {
    if (!isRefusedWith(error, 404) || !error.message.includes('/rate_limit')) throw error;
  });
  return [ok('GitHub accepts it.')];
}

export async function checkRepository({ client, settings }: SetUp): Promise<Outcome[]> {
  const { rest, repo } = client;
  const { full_name: name, archived } = (await rest.repos.get(repo)).data;
  const configured = `${repo.owner}/${repo.repo}`;
  if (name.toLowerCase() !== configured.toLowerCase()) {
    const [owner, newName] = name.split('/');
    const confirmation = `CONTRACTS_CONFIRM_REVIEW_HOST=${serverOf(settings)}/${name}`;
    const advice = `Set GITHUB_OWNER=${owner} and GITHUB_REPO=${newName}, and ${confirmation} for one start.`;
    return [failed(`${configured} has moved to ${name}.`, advice)];
  }
  await rest.pulls.list({ ...repo, per_page: 1 });
  if (archived) return [failed(`${name} is archived.`, 'Unarchive it.')];
  return [ok(`${name} and its pull requests can be read.`)];
}

export async function checkBase({ client, repository }: SetUp): Promise<Outcome[]> {
  const branch = await repository.baseBranch();
  if (await repository.tip(branch)) return [ok(`${branch} exists.`)];
  if (!(await repository.isEmpty())) {
    return [failed(`There is no branch ${branch}.`, 'Create it, or change GITHUB_BASE_BRANCH.')];
  }
  const { rules } = await readBranchRules(client, branch);
  if (hasRule(rules, 'creation') || hasRule(rules, 'required_status_checks')) {
    const detail = `The repository is empty, and a rule can keep the reader from starting ${branch}.`;
    return [warning(detail, 'Commit a README yourself.')];
  }
  return [ok(`The repository is empty. The reader will start ${branch}.`)];
}

/** An App's permissions can be read. A token's show only when a write is refused. */
export async function checkPermissions({ client }: SetUp): Promise<Outcome[]> {
  const { rest, repo } = client;
  const { permissions: role } = (await rest.repos.get(repo)).data;
  const installation = await client.installation();
  if (installation === null && role?.pull && !role.push) {
    const detail = "The token's account may read the repository, but not write to it.";
    return [failed(detail, 'Give the account the role Write.')];
  }
  const problems: Outcome[] = [];
  for (const { id, name, route } of WRITE_PERMISSIONS) {
    const lacking = failed(
      `The ${installation ? 'App' : 'token'} may not write ${name.toLowerCase()}.`,
      `Give it the permission ${name}: read and write.`,
    );
    if (installation !== null) {
      if (installation.permissions[id] !== 'write') problems.push(lacking);
      continue;
    }
    await client.request(`POST /repos/{owner}/{repo}/${route}`, repo).catch((error: unknown) => {
      if (isRefusedWith(error, 403)) problems.push(lacking);
      else if (isRefusedWith(error, ...NOT_OFFERED)) {
        const detail = `The server has no route to write ${name.toLowerCase()}, or hides it from this token.`;
        problems.push(warning(detail, 'A classic token needs the scope repo.'));
      } else if (!isRefusedWith(error, 400, 409, 422)) throw error;
    });
  }
  return problemsOr('It may write contents, pull requests and commit statuses.', problems);
}

export async function checkTeams(setUp: SetUp): Promise<Outcome[]> {
  const { client, usage } = setUp;
  if (usage.teams?.length === 0) return [];
  if (!(await mayReadTeams(setUp))) {
    if (usage.teams === undefined) {
      return [warning('If a policy names a team, its review cannot be requested.', MEMBERS_ADVICE)];
    }
    return [failed(`A review cannot be requested from ${usage.teams.join(', ')}.`, MEMBERS_ADVICE)];
  }
  const problems: Outcome[] = [];
  for (const team of usage.teams ?? []) {
    const query = { org: client.repo.owner, team_slug: team.split('/')[1] ?? '' };
    if ((await client.rest.teams.getByName(query).catch(nullOn(...NOT_OFFERED))) !== null) continue;
    const detail = `A policy names ${team}, but the reader sees no such team in ${query.org}.`;
    problems.push(warning(detail, `Correct the name. ${MEMBERS_ADVICE}`));
  }
  return usage.teams === undefined ? [] : problemsOr('Their reviews can be requested.', problems);
}

export async function checkApiVersion({ client, settings }: SetUp): Promise<Outcome[]> {
  const { apiVersion } = settings;
  const { headers } = await client.rest.repos.get(client.repo);
  const end = Date.parse(String(headers.sunset ?? KNOWN_SUNSETS[apiVersion]));
  if (Number.isNaN(end)) return [ok(`${apiVersion}.`)];
  const detail = `${apiVersion}, which GitHub supports until ${new Date(end).toISOString().slice(0, 10)}.`;
  const isNear = end - Date.now() < SUNSET_NOTICE_MS;
  return [isNear ? warning(detail, 'Set GITHUB_API_VERSION to a later one.') : ok(detail)];
}

async function mayReadTeams({ client }: SetUp): Promise<boolean> {
  const { rest, repo } = client;
  if ((await rest.repos.get(repo)).data.owner.type !== 'Organization') return true;
  const installation = await client.installation();
  if (installation !== null) return installation.permissions.members !== undefined;
  return rest.teams.list({ org: repo.owner, per_page: 1 }).then(
    () => true,
    (error: unknown) => {
      if (!isRefusedWith(error, ...NOT_OFFERED)) throw error;
      return !isRefusedWith(error, 403);
    },
  );
}
