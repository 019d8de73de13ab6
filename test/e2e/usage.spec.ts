import { beforeAll, describe, expect, it } from '@jest/globals';
import { INSTALL_TIMEOUT_MS, NEEDS, nodeClient, pythonClient } from '../clients/run.js';
import { ADMIN_TOKEN, bearer, withKey } from '../support/access/callers.js';
import { avro } from '../support/confluent.js';
import { accessibilityFaults, open, signIn } from '../support/console/browser.js';
import { BrowserStage, CHROMIUM, link, region, shows } from '../support/console/stage.js';
import { http } from '../support/http.js';
import { withFreshServer } from '../support/in-process-server.js';
import { describeNeeding } from '../support/requirements.js';
import { ReviewStage, V1 } from '../support/review.js';
import { waitFor } from '../support/wait.js';
import { Workspace } from '../support/workspace.js';

const stage = new ReviewStage(
  { CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN },
  { collaborators: { ada: 'write' } },
);
beforeAll(() => void (stage.api = http(stage.server.url, bearer(ADMIN_TOKEN))));

const named = (name: string) => ({ 'x-client-name': name });

/** Uses are written in batches and in order, so all that came before `last` is there once it is. */
async function usesOnceSeen(subject: string, last: string) {
  const uses = await waitFor(async () => {
    const { body } = await stage.api.get(`/contracts/${subject}/usage`);
    return body.some(({ client }) => client === last) && body;
  }, `${last} to be seen`);
  return uses.map(({ client, role, version }) => `${client} ${role} ${version}`).sort();
}

describe('usage', () => {
  it('comes from the requests that clients make, and not from our own tools', async () => {
    const { api } = stage;
    await stage.publish('getUser');
    const sent = { schemaType: 'PROTOBUF', schema: V1 };
    const { id, guid } = (await api.post('/subjects/getUser', sent, named('looks-up'))).body;
    await api.post('/subjects/getUser/versions', sent, named('registers'));
    await api.get(`/schemas/ids/${id}`, named('by-id'));
    await api.get(`/schemas/guids/${guid}`, named('by-guid'));
    await api.get('/subjects/getUser/versions/latest', named('by-subject'));
    await api.get('/contracts/getUser/versions/1/descriptor', named('native'));
    await api.get('/contracts/getUser/versions/1?preview=true', named('previews'));
    const folder = new Workspace({ CONTRACTS_URL: api.url, CONTRACTS_TOKEN: ADMIN_TOKEN });
    await folder.ok('get getUser', { CONTRACTS_CLIENT_NAME: 'gets' });
    await folder.ok('pull plain');
    await folder.ok('pull named --client-name build');

    expect(await usesOnceSeen('getUser', 'build')).toEqual([
      ...['build', 'by-guid', 'by-id', 'by-subject'].map((client) => `${client} consumer 1`),
      'looks-up producer 1',
      'native consumer 1',
      'registers producer 1',
    ]);
    const { stdout, stderr } = await folder.run('usage getUser');
    expect(stdout).toMatch(/looks-up +producer +1/);
    expect(stderr).toContain('silence is no proof');
    expect(await folder.json('usage')).toMatchObject([
      { subject: 'getUser', producers: 2, consumers: 5 },
    ]);
    const deprecating = await folder.run('deprecate getUser 1 --reason Old');
    expect(deprecating.stdout + deprecating.stderr).toContain('"registers" (producer of version 1');
    folder.remove();
  });

  it('is not recorded where it is turned off', async () => {
    const off = { CONTRACTS_USAGE: 'false', CONTRACTS_REVIEW: 'none' };
    await withFreshServer(off, async (api) => {
      await api.post('/contracts', { subject: 'a', schema: V1 });
      await api.get('/contracts/a/latest');
      await stage.api.get('/contracts/getUser/latest', named('one-batch-later'));
      await usesOnceSeen('getUser', 'one-batch-later');
      await stage.api.get('/contracts/getUser/latest', named('two-batches-later'));
      await usesOnceSeen('getUser', 'two-batches-later');
      expect((await api.get('/contracts/a/usage')).body).toEqual([]);
    });
  });
});

describeNeeding([...NEEDS.python, ...NEEDS.node], 'stock clients with keys of their own', () => {
  it(
    'are named in the pull request that deletes their version',
    async () => {
      const { api, github } = stage;
      const [python, node] = await Promise.all([pythonClient(), nodeClient()]);
      const { schema } = avro(['id']);
      await stage.publish('users-value', schema, { schemaType: 'AVRO' });
      const jobOf = async (name: string, owner?: string) => {
        const { key } = await withKey(api, { name, owner, role: 'reader' });
        return {
          url: api.url,
          topic: 'users',
          schemaType: 'AVRO' as const,
          schema,
          basic: `${name}:${key}`,
        };
      };
      const [{ bytes }] = await python({ ...(await jobOf('signup')), value: { id: 'u-1' } });
      expect(await node({ ...(await jobOf('mailer', 'ada')), bytes })).toEqual([
        { value: { id: 'u-1' } },
      ]);
      await api.get('/contracts/users-value/latest', named('@everyone <img src=x>'));
      expect(await usesOnceSeen('users-value', '@everyone <img src=x>')).toEqual(
        expect.arrayContaining(['mailer consumer 1', 'signup producer 1']),
      );

      await api.put('/policy/users-value', { reviewByClientOwners: true });
      const number = await stage.pullNumber(
        (await api.delete('/contracts/users-value/versions/1')).body.id,
      );
      const { body } = github.pull(number);
      expect(body).toMatch(
        /mailer.{1,6} \\?\(consumer of version 1.*signup.{1,6} \\?\(producer of version 1/,
      );
      expect(body).toContain('last start');
      expect(body.replace(/`[^`]*`/g, '')).not.toMatch(/@everyone|(?<!\\)<img/);
      await waitFor(
        () => github.pull(number).requestedReviewers.includes('ada'),
        'the owner to be asked',
      );
    },
    INSTALL_TIMEOUT_MS,
  );
});

describeNeeding(CHROMIUM, 'the console', () => {
  const browser = new BrowserStage(() => stage.server.url);

  it('draws producers and consumers, and lists deprecated versions in use', async () => {
    const page = await browser.newPage();
    await open(page, 'ui');
    await signIn(page, ADMIN_TOKEN);
    await link(page, 'Usage').click();
    await link(page, 'Deprecated, still in use').click();
    await shows(region(page, 'Deprecated, still in use'), '2 producers');
    expect(await accessibilityFaults(page)).toEqual([]);
    await link(page, 'getUser v1').click();
    await shows(region(page, 'Producers and consumers').locator('ul.left'), 'looks-up');
    await shows(region(page, 'Producers and consumers').locator('ul.right'), 'by-id');
    await shows(page.locator('main'), 'Silence is no proof');
    expect(await accessibilityFaults(page)).toEqual([]);

    await link(page, 'Source').click();
    await shows(page.locator('main'), 'GetUser');
    await stage.api.get('/contracts/getUser/latest', named('after-the-console'));
    expect((await usesOnceSeen('getUser', 'after-the-console')).join()).not.toContain('admin');
  });
});
