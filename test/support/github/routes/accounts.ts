import { APP } from '../http/credentials.js';
import { accountRoute, created, ok, page, route, type Answer, type Call } from '../http/route.js';
import { found, Refusal } from '../model/refusal.js';
import { canWrite } from '../model/repository.js';
import { repositoryView, userView } from '../views/accounts.js';

/** The `permission` member knows only the three oldest roles. */
const OLDER_ROLE: Record<string, string> = { maintain: 'write', triage: 'read' };

function grantedTo({ credentials }: Call): object {
  return Object.fromEntries(
    Object.entries(credentials.permissions).filter(([, level]) => level !== 'none'),
  );
}

function getRepository({ repo, by, credentials }: Call): Answer {
  // These are the user's rights, whatever the token may do. An App has none of its own.
  const push = !credentials.isApp && canWrite(repo, by);
  const permissions = { admin: repo.roles.get(by) === 'admin', push, pull: !credentials.isApp };
  return ok({
    ...repositoryView(repo),
    permissions,
    allow_merge_commit: repo.mergeMethods.includes('merge'),
    allow_squash_merge: repo.mergeMethods.includes('squash'),
    allow_rebase_merge: repo.mergeMethods.includes('rebase'),
    delete_branch_on_merge: repo.deleteBranchOnMerge,
  });
}

function getPermission({ repo, params }: Call): Answer {
  const login = params.text('username');
  const role = repo.roles.get(login) ?? 'none';
  return ok({ permission: OLDER_ROLE[role] ?? role, role_name: role, user: userView(repo, login) });
}

function getUser({ repo, by, credentials }: Call): Answer {
  if (credentials.isApp) throw new Refusal(403, 'Resource not accessible by integration');
  return ok(userView(repo, by));
}

function createToken(call: Call): Answer {
  const installation = Number(call.params.text('installation_id'));
  if (installation !== APP.installationId) throw new Refusal(404, 'Not Found');
  const token = call.credentials.issueInstallationToken();
  return created({ ...token, permissions: grantedTo(call), repository_selection: 'selected' });
}

export const ACCOUNT_ROUTES = [
  route('GET /', 'metadata=read', getRepository),
  route('GET /collaborators/{username}/permission', 'metadata=read', getPermission),
  route('GET /installation', 'app', (call) =>
    ok({
      id: APP.installationId,
      app_id: APP.id,
      app_slug: APP.slug,
      permissions: grantedTo(call),
    }),
  ),
  accountRoute('GET /orgs/{org}/teams', 'members=read', (call) =>
    page(call, call.repo.teams, (slug) => ({ slug })),
  ),
  accountRoute('GET /orgs/{org}/teams/{team_slug}', 'members=read', ({ repo, params }) =>
    ok({ slug: found(repo.teams.find((slug) => slug === params.text('team_slug'))) }),
  ),
  accountRoute('GET /user', 'metadata=read', getUser),
  accountRoute('GET /rate_limit', 'metadata=read', ({ rateLimit: { budget }, graphQl }) =>
    ok({ resources: { core: budget, graphql: graphQl ? budget : undefined }, rate: budget }),
  ),
  accountRoute('GET /app', 'app', () => ok({ id: APP.id, slug: APP.slug, name: APP.slug })),
  accountRoute('POST /app/installations/{installation_id}/access_tokens', 'app', createToken),
];
