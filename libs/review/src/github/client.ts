import { createAppAuth } from '@octokit/auth-app';
import { Octokit } from '@octokit/rest';
import type { GitHubSettings } from '#libs/config';
import { toHostError } from './errors.js';
import type { Transport } from './transport.js';

export interface GitHubClient extends Pick<Octokit, 'rest' | 'paginate'> {
  /** The parameters that name the repository. */
  repo: { owner: string; repo: string };
}

type TokenSource = (refresh: boolean) => Promise<string>;

// Later versions drop `merge_commit_sha`.
const API_VERSION = '2022-11-28';

export function createClient(settings: GitHubSettings, transport: Transport): GitHubClient {
  const octokit = createOctokit(settings, transport);
  const token = createTokenSource(settings, createOctokit(settings, transport));
  let refused = false;
  octokit.hook.before('request', async ({ headers }) => {
    const refresh = refused;
    refused = false;
    headers.authorization = `token ${await token(refresh)}`;
  });
  octokit.hook.error('request', (error) => {
    refused ||= toHostError(error).facts.status === 401;
    throw error;
  });
  const { owner, repo } = settings;
  return { rest: octokit.rest, paginate: octokit.paginate, repo: { owner, repo } };
}

function createOctokit({ apiUrl }: GitHubSettings, transport: Transport): Octokit {
  const silent = (): void => undefined;
  const octokit = new Octokit({
    baseUrl: apiUrl,
    userAgent: 'contracts-registry',
    request: { fetch: transport.fetch.bind(transport) },
    log: { debug: silent, info: silent, warn: silent, error: silent },
  });
  octokit.hook.before('request', ({ headers }) => {
    headers['x-github-api-version'] = API_VERSION;
  });
  octokit.hook.error('request', (error) => {
    throw toHostError(error);
  });
  return octokit;
}

function createTokenSource(settings: GitHubSettings, octokit: Octokit): TokenSource {
  const { credentials, owner, repo } = settings;
  if ('token' in credentials) return () => Promise.resolve(credentials.token);

  const { appId, privateKey } = credentials;
  const auth = createAppAuth({ appId, privateKey, request: octokit.request });
  const findInstallation = async (): Promise<number> => {
    const headers = { authorization: `bearer ${(await auth({ type: 'app' })).token}` };
    return (await octokit.rest.apps.getRepoInstallation({ owner, repo, headers })).data.id;
  };
  let { installationId } = credentials;
  return async (refresh) => {
    installationId ??= await findInstallation();
    return (await auth({ type: 'installation', installationId, refresh })).token;
  };
}
