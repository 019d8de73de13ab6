import { createAppAuth } from '@octokit/auth-app';
import { Octokit, type RestEndpointMethodTypes } from '@octokit/rest';
import type { GitHubSettings } from '#libs/config';
import { NOT_OFFERED, nullOn, toHostError } from './errors.js';
import type { Transport } from './transport.js';

type Installation = RestEndpointMethodTypes['apps']['getRepoInstallation']['response']['data'];

export interface GitHubClient extends Pick<Octokit, 'rest' | 'paginate' | 'request'> {
  /** The parameters that name the repository. */
  repo: { owner: string; repo: string };
  /** The account that it acts as. Null where GitHub does not say. */
  login(): Promise<string | null>;
  /** The App's installation in the repository. Null for a token. */
  installation(): Promise<Installation | null>;
}

interface Authentication {
  token(refresh: boolean): Promise<string>;
  installation: GitHubClient['installation'];
}

/** The name by which people know the server, such as github.com. */
export function serverOf({ apiUrl }: GitHubSettings): string {
  return new URL(apiUrl).hostname.replace(/^api\./, '');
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
  const findLogin = async (): Promise<string> => {
    const app = await authentication.installation();
    return app ? `${app.app_slug}[bot]` : (await octokit.rest.users.getAuthenticated()).data.login;
  };
  let login: string | null = null;
  return {
    rest: octokit.rest,
    paginate: octokit.paginate,
    request: octokit.request,
    repo: { owner: settings.owner, repo: settings.repo },
    login: async () => (login ??= await findLogin().catch(nullOn(...NOT_OFFERED))),
    installation: authentication.installation,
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
      installation: () => Promise.resolve(null),
    };
  }
  const { appId, privateKey } = credentials;
  const auth = createAppAuth({ appId, privateKey, request: octokit.request });
  const findInstallation = async (): Promise<Installation> => {
    const headers = { authorization: `bearer ${(await auth({ type: 'app' })).token}` };
    return (await octokit.rest.apps.getRepoInstallation({ owner, repo, headers })).data;
  };
  let { installationId } = credentials;
  return {
    async token(refresh) {
      installationId ??= (await findInstallation()).id;
      return (await auth({ type: 'installation', installationId, refresh })).token;
    },
    installation: findInstallation,
  };
}
