import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { OWNER, REPOSITORY } from './common.js';
import { Credentials, type Permissions } from './http/credentials.js';
import { Faults, type Fault, type InjectedFault } from './http/faults.js';
import { Listener } from './http/listener.js';
import { RateLimit } from './http/rate-limit.js';
import type { LoggedRequest } from './http/traffic.js';
import { inspectorOf, type Inspector } from './inspector.js';
import type { Protection } from './model/repository.js';
import type { Ruleset } from './model/rules.js';
import { createRepository, type GitHubOptions } from './options.js';
import { seededRandom } from './random.js';
import { reviewerOf, type Reviewer } from './reviewer.js';
import { webhookPayload } from './views/webhooks.js';
import { Webhooks } from './webhooks.js';

export interface GitHub extends Reviewer, Inspector {
  /** The product's settings for this server. */
  env: Record<string, string>;
  /** The API's address. */
  url: string;
  /** Every request so far, oldest first. */
  requests: LoggedRequest[];
  webhooks: Webhooks;
  inject(fault: Fault): InjectedFault;
  /** Answers every request with 503 until it is lifted. */
  outage(): InjectedFault;
  /** Answers 422 to every request about one branch or its pull request, until it is lifted. */
  refuseBranch(branch: string): InjectedFault;
  liftFaults(): void;
  grant(permissions: Partial<Permissions>): void;
  /** Ends every token given so far. An App can fetch a new one. */
  revokeTokens(): void;
  protect(branch: string, protection: Protection): void;
  setRulesets(rulesets: Ruleset[]): void;
  /** Refuses what creates content for so long, and still answers reads. 0 ends the pause. */
  pauseWrites(seconds: number): void;
  /** The requests so far that count against GitHub's limits on creating content. */
  writes(): LoggedRequest[];
  /** Rejects if a request had an unknown route or could not be read. */
  stop(): Promise<void>;
}

async function listenOnLoopback(): Promise<{ server: Server; origin: string }> {
  // Idle connections stay open: closing one just as a client reuses it is a fault nobody injected.
  const server = createServer({ keepAliveTimeout: 0 }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

/** A strict stand-in for GitHub's REST API and webhooks, with one private repository. */
export async function startGitHub(options: GitHubOptions = {}): Promise<GitHub> {
  const { seed = 1, requestsPerHour = 1_000_000, writeLimits = [], formerName, sunset } = options;
  const { server, origin } = await listenOnLoopback();
  const credentials = new Credentials(options.app ?? false, options.classicToken ?? false);
  Object.assign(credentials.permissions, options.permissions);
  const webhooks = new Webhooks(
    (what) => webhookPayload(repo, what),
    seededRandom(`hooks ${seed}`),
  );
  const announce = webhooks.announce.bind(webhooks);
  const repo = createRepository(options, { origin, login: credentials.login, announce });
  const faults = new Faults(seededRandom(`faults ${seed}`));
  const rateLimit = new RateLimit(requestsPerHour, writeLimits);
  const api = {
    repo,
    credentials,
    rateLimit,
    formerName,
    sunset,
    graphQl: options.graphQl ?? true,
  };
  const listener = new Listener(api, faults, options.plain);
  server.on('request', (request, response) => void listener.serve(request, response));
  const place = { GITHUB_API_URL: repo.apiUrl, GITHUB_OWNER: OWNER, GITHUB_REPO: REPOSITORY };
  return {
    ...reviewerOf(repo, () => faults.beforeChange(repo)),
    ...inspectorOf(repo),
    env: { ...place, ...credentials.env },
    url: repo.apiUrl,
    requests: listener.requests,
    webhooks,
    inject: (fault) => faults.inject(fault),
    outage: () => faults.inject({ kind: 'error', status: 503, times: Infinity }),
    refuseBranch: (branch) =>
      faults.inject({ kind: 'error', status: 422, times: Infinity, branch }),
    liftFaults: () => faults.liftAll(),
    grant: (permissions) => void Object.assign(credentials.permissions, permissions),
    revokeTokens: () => credentials.revokeTokens(),
    protect: (branch, protection) => void repo.protection.set(branch, protection),
    setRulesets: (rulesets) => void (repo.rulesets = rulesets),
    pauseWrites: (seconds) => rateLimit.pauseWritesFor(seconds),
    writes: () =>
      listener.requests.filter(
        ({ method, url }) => method !== 'GET' && !url.endsWith('/access_tokens'),
      ),
    async stop() {
      server.close().closeAllConnections();
      await webhooks.stop();
      const surprises = listener.surprises.splice(0);
      if (surprises.length > 0) throw new Error(`Unexpected requests:\n${surprises.join('\n')}`);
    },
  };
}
