import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import tls from 'node:tls';
import { bearer } from '../support/access/callers.js';
import { AUDIENCE, startIssuer } from '../support/access/issuer.js';
import { selfSignedCertificate } from '../support/certificate.js';
import { startGitHub } from '../support/github/index.js';
import { startHttpProxy } from '../support/http-proxy.js';
import { http } from '../support/http.js';
import { newFolder } from '../support/installation.js';
import { createTestDatabase } from '../support/postgres.js';
import { runProduct, startProduct } from '../support/product.js';
import { command, describeNeeding } from '../support/requirements.js';
import { V1 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

describeNeeding(command('openssl'), "behind a company's proxy", () => {
  let github, front, issuer, proxy, server, env, token;

  beforeAll(async () => {
    [github, issuer, proxy] = await Promise.all([startGitHub(), startIssuer(), startHttpProxy()]);
    const certificate = selfSignedCertificate();
    const authority = newFolder();
    fs.writeFileSync(authority, certificate.cert);
    front = tls.createServer(certificate, (client) => {
      const target = net.connect(Number(new URL(github.url).port), '127.0.0.1');
      client
        .on('error', () => target.destroy())
        .pipe(target.on('error', () => client.destroy()))
        .pipe(client);
    });
    await once(front.listen(0, '127.0.0.1'), 'listening');
    env = {
      ...(await createTestDatabase()).env,
      ...github.env,
      GITHUB_API_URL: `https://localhost:${front.address().port}${new URL(github.url).pathname}`,
      NODE_EXTRA_CA_CERTS: authority,
      CONTRACTS_JWT_ISSUER: issuer.url,
      CONTRACTS_JWT_AUDIENCE: AUDIENCE,
      CONTRACTS_JWT_ROLES: '{"*": "admin"}',
      HTTPS_PROXY: proxy.url,
      http_proxy: proxy.url,
    };
    server = await startProduct('serve', env);
    token = await issuer.sign();
  });

  afterAll(async () => {
    await server.stop();
    for (const part of [proxy, issuer, front]) part.close();
    await github.stop();
  });

  it('the server reaches GitHub by a tunnel, and the token issuer by plain requests', async () => {
    const api = http(server.url, bearer(token));
    const { body } = await api.post('/contracts', { subject: 'orders', schema: V1 });
    await waitFor(async () => (await api.get(`/proposals/${body.proposal.id}`)).body.url, 'a PR');
    expect(proxy.hosts).toContain('localhost');
    expect(proxy.hosts.filter((host) => host === '127.0.0.1')).toHaveLength(issuer.requests.length);
    expect(server.output()).not.toMatch(/p(@|%40)ss/);
  });

  it('the command uses it, but not for what NO_PROXY lists', async () => {
    const viaProxy = async (more) => {
      const count = () => proxy.hosts.filter((host) => host === '127.0.0.1').length;
      const before = count();
      const variables = {
        CONTRACTS_URL: server.url,
        CONTRACTS_TOKEN: token,
        HTTP_PROXY: proxy.url,
      };
      const { status } = await runProduct(['backup', newFolder()], { ...variables, ...more });
      return [status, count() > before];
    };
    expect(await viaProxy({})).toEqual([0, true]);
    expect(await viaProxy({ NO_PROXY: '127.0.0.0/8' })).toEqual([0, false]);
    expect(await viaProxy({ HTTP_PROXY: 'ftp://127.0.0.1' })).toEqual([2, false]);
  });

  it('doctor names the proxy, and says when it turns the registry away', async () => {
    const anonymous = proxy.url.replace(/\/\/.*@/, '//');
    const { status, stdout } = await runProduct(['doctor'], { ...env, http_proxy: anonymous });
    expect(status).toBe(1);
    expect(stdout).toMatch(/^ok +Proxy +https:\/\/ through 127\.0\.0\.1:\d+/m);
    expect(stdout).toMatch(/^failed +Tokens .*(407|[Pp]roxy).*HTTPS_PROXY/m);
  });
});
