import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Kafka, logLevel } from 'kafkajs';
import { startEmulator, type TestGitHub } from '../support/github/index.js';
import { http, type Http } from '../support/http.js';
import { KAFKA_REQUIREMENTS, KAFKA_START_TIMEOUT_MS, startKafka } from '../support/kafka.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { describeNeeding } from '../support/requirements.js';
import { V1, V2 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

interface Reviewer {
  decide(
    id: number,
    decision: 'approve' | 'reject',
    pull: { title: string; branch: string },
  ): Promise<void>;
  readFile(path: string): Promise<string | undefined>;
}

async function submitReviewAndFetch(api: Http, reviewer: Reviewer) {
  const submit = (schema: string) => api.post('/contracts', { subject: 'getUser', schema });
  const latest = () => api.get('/contracts/getUser/latest');
  const reaches = (id: number, state: string) =>
    waitFor(async () => (await api.get(`/proposals/${id}`)).body.state === state, state);

  const first = await submit(V1);
  expect(first).toMatchObject({ status: 201, body: { version: 1, state: 'pending', id: null } });
  expect((await latest()).status).toBe(404);
  const addFirst = { title: 'Add contract getUser_1', branch: 'add-getUser-1' };
  await reviewer.decide(first.body.proposal.id, 'approve', addFirst);
  await reaches(first.body.proposal.id, 'merged');
  expect((await latest()).body).toMatchObject({ version: 1, id: 1, schema: V1 });
  expect(await reviewer.readFile('contracts/getUser_1.proto')).toBe(V1);

  expect((await submit(V1.replace('users', 'users_new'))).status).toBe(409);

  const second = await submit(V2);
  expect(second).toMatchObject({ status: 201, body: { version: 2 } });
  const addSecond = { title: 'Add contract getUser_2', branch: 'add-getUser-2' };
  await reviewer.decide(second.body.proposal.id, 'reject', addSecond);
  await reaches(second.body.proposal.id, 'rejected');
  expect((await latest()).body.version).toBe(1);

  const deletion = await api.delete('/contracts/getUser/versions/1');
  expect([deletion.status, (await latest()).status]).toEqual([202, 200]);
  const remove = { title: 'Delete contract getUser_1', branch: 'delete-getUser-1' };
  await reviewer.decide(deletion.body.id, 'approve', remove);
  await reaches(deletion.body.id, 'merged');
  expect((await latest()).status).toBe(404);
  expect((await api.get('/contracts/subjects')).body).toEqual([]);
  expect(await reviewer.readFile('contracts/getUser_1.proto')).toBeUndefined();
  expect((await api.get('/drift')).body).toEqual([]);
}

describe('the main job with nothing set', () => {
  let server: Product;
  beforeAll(async () => void (server = await startProduct('serve')));
  afterAll(() => server.stop());

  const git = (...args: string[]) =>
    execFileSync('git', ['--git-dir', join(server.dataDir, 'repository.git'), ...args]).toString();

  it('publishes by merging in a local repository', async () => {
    const api = http(server.url);
    await submitReviewAndFetch(api, {
      async decide(id, decision, pull) {
        const state = decision === 'approve' ? 'merged' : 'rejected';
        const answer = await api.post(`/proposals/${id}/${decision}`);
        expect(answer).toMatchObject({ status: 200, body: { state, ...pull } });
      },
      readFile: async (path) =>
        git('ls-tree', 'main', path) ? git('show', `main:${path}`) : undefined,
    });
    expect(git('log', '--merges', '--format=%s', 'main')).toBe(
      'Merge proposal 3: Delete contract getUser_1\nMerge proposal 1: Add contract getUser_1\n',
    );
    expect(git('branch', '--format=%(refname:short)', '--list', '*getUser*')).toBe(
      'add-getUser-2\n',
    );
  });
});

describeNeeding(KAFKA_REQUIREMENTS, 'the main job on Postgres, Kafka and GitHub', () => {
  const endings: (() => Promise<unknown>)[] = [];
  let github: TestGitHub;
  let api: Http;
  let broker: string;

  beforeAll(async () => {
    const [kafka, database] = await Promise.all([startKafka(), createTestDatabase()]);
    github = await startEmulator();
    endings.push(kafka.close, database.drop, github.stop);
    const shared = { ...kafka.env, ...database.env };
    const apps = await Promise.all([
      startProduct('api', shared),
      startProduct('reader', { ...shared, ...github.env, GITHUB_POLL_SECONDS: '0.2' }),
    ]);
    endings.push(...apps.map((app) => app.stop));
    [api, broker] = [http(apps[0].url), kafka.address];
  }, KAFKA_START_TIMEOUT_MS);

  afterAll(async () => {
    for (const end of endings.reverse()) await end();
  });

  it('publishes by merging a pull request, and says so in Kafka', async () => {
    await submitReviewAndFetch(api, {
      async decide(id, decision, { title, branch }) {
        const pull = await waitFor(() => github.findPull(branch), title);
        expect(pull).toMatchObject({ title, state: 'open' });
        expect((await api.post(`/proposals/${id}/${decision}`)).status).toBe(409);
        await (decision === 'approve' ? github.merge(pull.number) : github.close(pull.number));
      },
      readFile: (path) => github.readFile(path),
    });

    // The reader's sweep would open the PRs without Kafka too, so its offsets must show the events.
    const admin = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING }).admin();
    await admin.connect();
    endings.push(() => admin.disconnect());
    const topics = ['created', 'deleted', 'reviewed'].map((name) => `events_contracts_${name}`);
    await waitFor(async () => {
      const offsets = await admin.fetchOffsets({ groupId: 'contracts-registrator-reader', topics });
      const consumed = offsets.map(({ topic, partitions }) => [
        topic,
        partitions.reduce((sum, { offset }) => sum + Math.max(0, Number(offset)), 0),
      ]);
      // An event may be sent twice, as it often is to a new topic.
      const counts = consumed.sort().map(([, count]) => Number(count));
      expect([2, 1, 3].map((least, index) => counts[index] >= least)).toEqual([true, true, true]);
      return true;
    }, 'the reader to consume every event');
  });
});
