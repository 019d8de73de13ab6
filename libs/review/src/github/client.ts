import { createAppAuth } from '@octokit/auth-app';
import { Octokit } from '@octokit/rest';
import type { GitHubSettings } from '#libs/config';
import { NOT_OFFERED, nullOn, toHostError } from './errors.js';
import type { Transport } from './transport.js';

export interface GitHubClient extends Pick<Octokit, 'rest' | 'paginate' | 'request'> {
  /** The parameters that name the repository. */
  repo: { owner: string; repo: string };
  /** The account that it acts as. Null where GitHub does not say. */
  login(): Promise<string | null>;
}

interface Authentication {
  token(refresh: boolean): Promise<string>;
  login(asCaller: Octokit): Promise<string>;
}

export function createClient(settings: GitHubSettings, transport: Transport): GitHubClient {
  const octokit = createOctokit(settings, transport);
  const authentication = createAuthentication(settings, createOctokit(settings, transport));
  let refused = false;
  octokit.hook.before('request', async ({ headers }) => {
    const refresh = refused;
    refused = false;
    headers.authorization = `token ${await authentication.token(refresh)}`;
  });
  octokit.hook.error('request', (error) => {
    refused ||= toHostError(error).facts.status === 401;
    throw error;
  });
  let login: string | null = null;
  return {
    rest: octokit.rest,
    paginate: octokit.paginate,
    request: octokit.request,
    repo: { owner: settings.owner, repo: settings.repo },
    login: async () =>
      (login ??= await authentication.login(octokit).catch(nullOn(...NOT_OFFERED))),
  };
}

function createOctokit({ apiUrl, apiVersion }: GitHubSettings, transport: Transport): Octokit {
  const silent = (): void => undefined;
  const octokit = new Octokit({
    baseUrl: apiUrl,
    userAgent: 'contracts-registry',
    request: { fetch: transport.fetch.bind(transport) },
    log: { debug: silent, info: silent, warn: silent, error: silent },
  });
  octokit.hook.before('request', ({ headers }) => {
    headers['x-github-api-version'] = apiVersion;
  });
  octokit.hook.after('request', ({ data, headers }, options) => {
    if (!Array.isArray(data) || headers.link?.includes('rel="next"')) return;
    // One more item would give a full last page a link to the next, and leave its ETag as it is.
    const { url } = octokit.request.endpoint.parse(options);
    if (new URL(url).searchParams.get('per_page') === `${data.length}`) transport.cache.forget(url);
  });
  octokit.hook.error('request', (error) => {
    throw toHostError(error);
  });
  return octokit;
}

function createAuthentication(settings: GitHubSettings, octokit: Octokit): Authentication {
  const { credentials, owner, repo } = settings;
  if ('token' in credentials) {
    return {
      token: () => Promise.resolve(credentials.token),
      login: async ({ rest }) => (await rest.users.getAuthenticated()).data.login,
    };
  }
  const { appId, privateKey } = credentials;
  const auth = createAppAuth({ appId, privateKey, request: octokit.request });
  const findInstallation = async (): Promise<{ id: number; app_slug: string }> => {
    const headers = { authorization: `bearer ${(await auth({ type: 'app' })).token}` };
    return (await octokit.rest.apps.getRepoInstallation({ owner, repo, headers })).data;
  };
  let { installationId } = credentials;
  return {
    async token(refresh) {
      installationId ??= (await findInstallation()).id;
      return (await auth({ type: 'installation', installationId, refresh })).token;
    },
    login: async () => `${(await findInstallation()).app_slug}[bot]`,
  };
}
