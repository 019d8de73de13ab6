import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, it } from '@jest/globals';
import { SLAPD, startDirectory } from '../support/access/directory.js';
import { startIssuer } from '../support/access/issuer.js';
import { ok } from '../support/archive.js';
import { selfSignedCertificate } from '../support/certificate.js';
import { startGitHub } from '../support/github/index.js';
import { install } from '../support/installation.js';
import { HELM, helmProgram } from '../support/kubernetes/chart.js';
import { INSTALL_TIMEOUT_MS } from '../clients/run.js';
import { command, describeNeeding } from '../support/requirements.js';
import { projectFiles, read } from './markdown.js';
import { matchesShown } from './steps.js';
import { Walkthrough } from './walkthrough.js';

const guide = (name: string) => `docs/guides/${name}.md`;
const endings: (() => unknown)[] = [];

afterEach(async () => {
  for (const end of endings.splice(0).reverse()) await end();
});

/** @param until how far into the start page the reader has come. */
async function begin(until?: 'Submit' | 'Fetch', env?: Record<string, string>) {
  const walk = await Walkthrough.begin(env);
  endings.push(() => walk.terminal.stopServers());
  if (until) await walk.follow('docs/start.md', until);
  return walk;
}

function withAdminToken(): Record<string, string> {
  const token = randomUUID();
  return { CONTRACTS_ADMIN_TOKEN: token, CONTRACTS_TOKEN: token };
}

/** Another registry, which holds one schema. */
async function otherRegistry(): Promise<string> {
  const other = await install({ CONTRACTS_REVIEW: 'none', CONTRACTS_ENFORCE: 'confluent' });
  endings.push(() => other.destroy());
  await ok(other.api.post('/subjects/refunds-value/versions', { schema: '"string"' }));
  return other.server.url;
}

describe('what a page shows', () => {
  it.each([
    ['a\nb\nc', 'a\n…\nc', true],
    ['one two', 'one …', true],
    ['a\nb', 'a', false],
    ['a\nb', '…\nc', false],
  ])('%j, against %j: %s', (printed, shown, matches) => {
    expect(matchesShown(printed, shown)).toBe(matches);
  });
});

it('every guide is followed here', () => {
  const source = read('test/docs/guides.spec.ts');
  const names = projectFiles().flatMap((file) => /^docs\/guides\/(.+)\.md$/.exec(file)?.[1] ?? []);
  expect(names).toContain('github');
  expect(names.filter((name) => !source.includes(`guide('${name}')`))).toEqual([]);
});

describeNeeding(['bash', 'curl', 'openssl'].map(command), 'the commands of', () => {
  it.each(['README.md', 'docs/start.md'])('%s', async (page) => {
    await (await begin()).follow(page);
  });

  it.each([
    guide('everyday-changes'),
    guide('kafka-clients'),
    guide('usage'),
    'docs/troubleshooting.md',
  ])('%s', async (page) => {
    const walk = await begin('Fetch');
    walk.eventually = /^contracts usage/;
    await walk.follow(page);
  });

  it('the guide to deployment', async () => {
    await (await begin('Submit', withAdminToken())).follow(guide('deployment'));
  });

  it("the guide to GitHub, which opens the README's pull request", async () => {
    const github = await startGitHub({ app: true });
    endings.push(() => github.stop());
    github.protect('main', { approvals: 1, checks: ['contracts/check'], asRuleset: true });
    const { GITHUB_API_URL, GITHUB_APP_ID, GITHUB_APP_PRIVATE_KEY } = github.env;
    const walk = await begin('Submit');
    const key = path.join(walk.terminal.home, 'app.pem');
    fs.writeFileSync(key, GITHUB_APP_PRIVATE_KEY);
    Object.assign(walk.terminal.env, { GITHUB_API_URL, GITHUB_POLL_SECONDS: '0.2' });
    Object.assign(walk.standIns, {
      '123456': GITHUB_APP_ID,
      '/etc/contracts/app.pem': key,
      'https://github.com': new URL(GITHUB_API_URL).origin,
    });
    const reviewer = setInterval(() => {
      for (const { number, state } of github.pulls()) {
        const statuses = github.statuses(github.pull(number).headSha);
        if (state !== 'open' || !statuses.some((status) => status.state === 'success')) continue;
        github.approve(number);
        github.merge(number);
      }
    }, 100);
    endings.push(() => clearInterval(reviewer));

    await walk.follow(guide('github'));
    const quoted = Array.from(read('README.md').matchAll(/^> (.+)$/gm), ([, line]) => line);
    expect(quoted).toContain('## Passes: 1.0.1');
    expect(github.pull(2).body.split('\n')).toEqual(expect.arrayContaining(quoted));
  });

  it('the guide to the mirror', async () => {
    const walk = await begin('Fetch');
    walk.standIns['https://registry.example.com'] = await otherRegistry();
    walk.eventually = /^contracts mirror/;
    await walk.follow(guide('mirror'));
  });

  it('the guide to migrating', async () => {
    const walk = await begin('Submit');
    walk.standIns['http://localhost:8081'] = await otherRegistry();
    await walk.follow(guide('migrating'));
  });

  it('the guide to recovery, after the loss of the database', async () => {
    const walk = await begin('Fetch');
    const data = walk.terminal.env.CONTRACTS_DATA_DIR;
    await walk.terminal.stopServers();
    fs.rmSync(path.join(data, 'postgres'), { recursive: true });
    await walk.terminal.serve('npm start');
    walk.standIns.REPOSITORY = `file://${data}/repository.git`;

    await walk.follow(guide('recovery'));
    expect((await walk.terminal.run('contracts get --id 3')).output).toContain('OrderPlaced');
  });

  describeNeeding(SLAPD, 'the guide to signing in', () => {
    it('with each of its three ways', async () => {
      const certificate = selfSignedCertificate();
      const [issuer, directory] = await Promise.all([startIssuer(), startDirectory(certificate)]);
      endings.push(issuer.close, directory.stop);
      const walk = await begin('Submit', {
        ACCESS_TOKEN: await issuer.sign({ groups: ['payments'] }),
        LDAP_USER: 'alice',
        LDAP_PASSWORD: 'alice:password',
      });
      const authority = path.join(walk.terminal.home, 'ldap-ca.pem');
      fs.writeFileSync(authority, certificate.cert);
      Object.assign(walk.standIns, {
        'https://login.example.com': issuer.url,
        'ldaps://ldap.example.com': directory.secureUrl,
        '/etc/contracts/ldap-ca.pem': authority,
        SEARCH_PASSWORD: 'search:password',
      });
      await walk.follow(guide('signing-in'));
    });
  });

  describeNeeding(HELM, 'the guide to Kubernetes', () => {
    it(
      'as far as they go without a cluster',
      async () => {
        const PATH = `${path.dirname(await helmProgram())}:${process.env.PATH}`;
        await (await begin('Submit', { ...withAdminToken(), PATH })).follow(guide('kubernetes'));
      },
      INSTALL_TIMEOUT_MS,
    );
  });
});
