import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { INSTALL_TIMEOUT_MS, NEEDS, nodeClient, type Client, type Job } from '../clients/run.js';
import { CLICK, NOTE, ok, PING, populate, readEverything, submit } from '../support/archive.js';
import { startGitHub, type GitHub } from '../support/github/index.js';
import { install, type Installation } from '../support/installation.js';
import { currentLedger, decideOn, LEDGER, QUICK } from '../support/ledger.js';
import { describeNeeding } from '../support/requirements.js';

describe('a registry whose database is destroyed', () => {
  let github: GitHub;
  let registry: Installation;
  let open: number;
  let checkout: string;
  let reads: object;
  let pulls: number;
  const start = () => install({ ...github.env, ...QUICK });

  /** The same three records, written before the loss and read after it. */
  const jobs = (): Job[] => {
    const { url } = registry.server;
    return [
      { url, topic: 'pings', kafkajs: true, schema: PING, value: { id: 'p1' } },
      { url, topic: 'clicks', schemaType: 'AVRO', schema: CLICK, value: { page: '/' } },
      {
        url: `${url}/contexts/eu`,
        topic: 'notes',
        schemaType: 'JSON',
        schema: NOTE,
        value: { text: 'é' },
      },
    ];
  };
  let client: Client;
  let records: (string | undefined)[];

  beforeAll(async () => {
    github = await startGitHub();
    registry = await start();
    ({ open } = await populate(registry.api, decideOn(github, registry.api)));
  });
  afterAll(async () => {
    await registry.destroy();
    await github.stop();
  });

  describeNeeding(NEEDS.node, 'before, a stock client', () => {
    beforeAll(async () => void (client = await nodeClient()), INSTALL_TIMEOUT_MS);

    it('writes records in three formats', async () => {
      const written = await client(...jobs());
      expect(written).toEqual(jobs().map(() => ({ bytes: expect.any(String) })));
      records = written.map(({ bytes }) => bytes);
    });
  });

  it('is fenced from its first request when it starts empty, and leaves the ledger alone', async () => {
    checkout = await currentLedger(github, registry.api);
    reads = await readEverything(registry.api);
    await registry.destroy();
    pulls = github.pulls().length;
    const commits = github.commits(LEDGER);

    registry = await start();
    const refused = await registry.api.post('/contracts', { subject: 'early', schema: PING });
    expect(refused).toMatchObject({ status: 503, body: { code: 'restore-needed' } });
    expect(refused.body.detail).toContain('contracts restore');
    expect((await registry.api.post('/drift/repair')).status).toBe(503);
    expect(github.commits(LEDGER)).toEqual(commits);
  });

  it('is rebuilt from the ledger alone, and answers every read as before', async () => {
    const restored = await registry.run('restore', checkout);
    expect(restored).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('6 of 6 reviewed versions match'),
    });
    expect(await readEverything(registry.api)).toEqual(reads);
  });

  describeNeeding(NEEDS.node, 'after, a stock client', () => {
    it('reads those records', async () => {
      const read = await client(...jobs().map((job, index) => ({ ...job, bytes: records[index] })));
      expect(read).toEqual(jobs().map(({ value }) => ({ value })));
    });
  });

  it('finds the open pull request again, opens no other, and gives ids past a gap', async () => {
    const { api } = registry;
    await decideOn(github, api)(open, 'approve');
    expect(await ok(api.get('/contracts/pings-value/latest'))).toMatchObject({
      version: 3,
      id: 10_005,
    });
    expect(github.pulls()).toHaveLength(pulls);
    expect(await submit(api, 'later', PING)).toBe(10_010);
    expect(
      (await registry.run('restore', await currentLedger(github, api), '--verify')).status,
    ).toBe(0);
    expect(registry.server.output()).not.toContain('"level":"error"');
  });
});
