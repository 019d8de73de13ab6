import { describe, expect, it } from '@jest/globals';
import { createAppAuth } from '@octokit/auth-app';
import { Octokit } from '@octokit/rest';
import { generateKeyPairSync } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { useStandIns, verdict } from './testing/fixture.js';

const start = useStandIns();
const repo = { owner: 'acme', repo: 'contracts' };

describe('access to the stand-in', () => {
  it('needs a good token with the right permission', async () => {
    const { github, send } = await start();
    const stranger = await send('GET', undefined, { authorization: 'token wrong' });
    expect(verdict(stranger)).toBe('401 Bad credentials');
    const denied = await send('GET /branches/main/protection');
    expect(verdict(denied)).toBe('403 Resource not accessible by personal access token');
    expect(denied.headers.get('x-accepted-github-permissions')).toBe('administration=read');
    github.grant({ administration: 'read' });
    expect(verdict(await send('GET /branches/main/protection'))).toBe('404 Branch not protected');
    github.protect('main', { checks: ['check'] });
    const { required_status_checks } = (await send('GET /branches/main/protection')).body;
    expect(required_status_checks.contexts).toEqual(['check']);
    github.grant({ metadata: 'none' });
    expect(verdict(await send('GET'))).toBe('404 Not Found');
  });

  it('shows a ruleset apart from classic protection', async () => {
    const protection = { asRuleset: true, approvals: 1, checks: ['check'] };
    const { send } = await start({ protection, permissions: { administration: 'read' } });
    expect((await send('GET /branches/main/protection')).status).toBe(404);
    expect((await send('GET /branches/main')).body.protected).toBe(true);
    const rules = (await send('GET /rules/branches/main')).body;
    expect(rules.map(({ type }) => type)).toEqual(['pull_request', 'required_status_checks']);
  });

  it("gives installation tokens for the App's own key only, under /api/v3", async () => {
    const { github } = await start({ app: true, enterprise: true });
    const clientWith = (privateKey, installationId) =>
      new Octokit({
        baseUrl: github.url,
        authStrategy: createAppAuth,
        auth: {
          appId: github.env.GITHUB_APP_ID,
          privateKey,
          ...(installationId && { installationId }),
        },
        log: { ...console, debug() {}, info() {}, error() {} },
      });
    const key = github.env.GITHUB_APP_PRIVATE_KEY;
    const { id } = (await clientWith(key).apps.getRepoInstallation(repo)).data;
    expect((await clientWith(key, id).repos.get(repo)).url).toContain('/api/v3/repos/');
    const other = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
    const impostor = clientWith(other.export({ type: 'pkcs8', format: 'pem' }), id);
    await expect(impostor.repos.get(repo)).rejects.toMatchObject({ status: 401 });
  });

  it('charges for every request but a 304', async () => {
    const { send, propose } = await start({ requestsPerHour: 3 });
    const known = { 'if-none-match': (await send('GET /pulls')).headers.get('etag') };
    const unchanged = await send('GET /pulls', undefined, known);
    expect([unchanged.status, unchanged.headers.get('x-ratelimit-remaining')]).toEqual([304, '2']);
    await propose('a');
    expect((await send('GET /pulls', undefined, known)).status).toBe(200);
    expect(verdict(await send('GET /pulls'))).toBe('403 API rate limit exceeded');
  });

  it('fails the test that called an unknown route', async () => {
    const { github, send } = await start();
    expect((await send('GET /releases')).status).toBe(404);
    await expect(github.stop()).rejects.toThrow('GET /repos/acme/contracts/releases');
  });
});

describe("the stand-in's faults", () => {
  it('strike one route a given number of times', async () => {
    const { github, send } = await start();
    github.inject({ kind: 'error', route: 'GET /pulls', times: 2 });
    for (const line of ['GET /pulls', 'GET', 'GET /pulls', 'GET /pulls']) await send(line);
    expect(github.requests.map(({ status }) => status)).toEqual([502, 200, 502, 200]);
    expect(() => github.inject({ kind: 'error', route: 'GET /pull' })).toThrow('No route is named');
  });

  it.each([false, true])('drop a connection, with after: %s', async (after) => {
    const { github, propose } = await start();
    github.inject({ kind: 'drop', after });
    await expect(propose('a')).rejects.toThrow('fetch failed');
    expect(github.pulls()).toHaveLength(after ? 1 : 0);
  });

  it('hold a request until lifted, or until time is up', async () => {
    const { github, send, propose } = await start();
    const hang = github.inject({ kind: 'hang' });
    const opening = propose('a');
    while (hang.hits === 0) await nextTurn();
    expect((await send('GET /pulls')).body).toEqual([]);
    hang.lift();
    expect(await opening).toBe(1);
    github.inject({ kind: 'hang', seconds: 0.01 });
    expect((await send('GET /pulls')).status).toBe(504);
  });

  it.each([
    ['primary-limit', 'x-ratelimit-remaining', '0'],
    ['secondary-limit', 'retry-after', '600'],
  ])('keep a %s in force, and mark a client that does not wait', async (kind, header, value) => {
    const { github, send } = await start();
    github.inject({ kind, seconds: 600 });
    expect((await send('GET')).headers.get(header)).toBe(value);
    await send('GET /pulls');
    expect(github.requests).toMatchObject([{ fault: kind }, { status: 403, tooSoon: true }]);
  });

  it('read from before the latest change', async () => {
    const { github, send, propose } = await start();
    github.inject({ kind: 'stale', times: 2 });
    await propose('a');
    expect((await send('GET /pulls/1')).status).toBe(404);
    github.merge(1);
    expect((await send('GET /pulls/1')).body.merged).toBe(false);
    expect((await send('GET /pulls/1')).body.merged).toBe(true);
  });

  it('refuse one branch, or everything', async () => {
    const { github, send, propose } = await start();
    github.refuseBranch('a');
    expect([await propose('a'), await propose('b')]).toEqual([undefined, 1]);
    github.outage();
    expect((await send('GET')).status).toBe(503);
    github.liftFaults();
    expect(await propose('a')).toBe(2);
  });

  it('come by chance in the same order for the same seed', async () => {
    const run = async (seed) => {
      const { github, send } = await start({ seed });
      github.inject({ kind: 'error', chance: 0.5 });
      for (let count = 0; count < 12; count++) await send('GET');
      return github.requests.map(({ status }) => status);
    };
    const first = await run(1);
    expect(await run(1)).toEqual(first);
    expect(await run(2)).not.toEqual(first);
  });
});
