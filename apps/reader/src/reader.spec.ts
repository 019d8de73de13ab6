import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Environment, readSettings } from '#libs/config';
import type { EventSource } from '#libs/events';
import { createSchemaEngine } from '#libs/formats';
import { silentLogger as logger } from '#libs/logging';
import { createRegistry, UNRESTRICTED, type Registry } from '#libs/registry';
import { Database, PostgresStore } from '#libs/storage';
import { startGitHub, type GitHub } from '../../../test/support/github/index.js';
import { createTestDatabase } from '../../../test/support/postgres.js';
import { proto } from '../../../test/support/protos.js';
import { waitFor } from '../../../test/support/wait.js';
import { createReader, type Reader } from './reader.js';

const NO_EVENTS: EventSource = {
  consume() {},
  health: () => ({ alive: true, connected: false }),
  setAside: 0,
};

describe('two readers that get no events', () => {
  const endings: (() => Promise<unknown>)[] = [];
  let github: GitHub;
  let database: Database;
  let registry: Registry;
  let readers: Reader[];

  function readerWith(variables: Record<string, string> = {}) {
    const environment = new Environment({
      ...github.env,
      GITHUB_POLL_SECONDS: '0.1',
      CONTRACTS_LEDGER: 'false',
      ...variables,
    });
    const settings = readSettings(environment, 'reader');
    return createReader({ settings, database, registry, events: NO_EVENTS, logger });
  }

  /** Dated back, so that the sweep does not wait for its event. */
  async function propose(subject: string) {
    const contracts = [{ subject, schema: proto(['string id = 1']) }];
    const id = Number((await registry.submissions.submit(UNRESTRICTED, contracts)).proposal?.id);
    await database.query("UPDATE proposals SET created_at = now() - '1h'::interval");
    const pull = await waitFor(async () => (await registry.reviews.proposal(id))?.pull, 'the PR');
    return { id, number: pull.number };
  }
  const isMerged = async (id: number) => (await registry.reviews.proposal(id))?.state === 'merged';

  beforeAll(async () => {
    const [server, engine] = [await createTestDatabase(), createSchemaEngine()];
    github = await startGitHub();
    database = await Database.open(server.settings, logger);
    const defaults = readSettings(new Environment({}), 'api').policy;
    registry = createRegistry({ store: new PostgresStore(database), engine, defaults });
    readers = [readerWith(), readerWith()];
    await Promise.all(readers.map((reader) => reader.start()));
    endings.push(
      server.drop,
      github.stop,
      () => engine.close(),
      () => database.close(),
    );
    endings.push(...readers.map((reader) => reader.stop));
  });
  afterAll(async () => {
    for (const end of endings.reverse()) await end();
  });

  it('still open one pull request for each proposal, and close a withdrawn one', async () => {
    const [first] = await Promise.all(['a', 'b', 'c', 'd', 'e', 'f'].map(propose));
    await registry.proposals.withdraw(UNRESTRICTED, first.id);
    await waitFor(() => github.pull(first.number).state === 'closed', 'the PR to close');
    expect(github.requests.filter(({ route }) => route === 'POST /pulls')).toHaveLength(6);
  });

  it('find a pull request again whose number the database has lost', async () => {
    const { id, number } = await propose('restored');
    await database.query(
      'UPDATE proposals SET pull_number = NULL, pull_branch = NULL, pull_url = NULL WHERE id = $1',
      [id],
    );
    const pull = await waitFor(async () => (await registry.reviews.proposal(id))?.pull, 'the PR');
    expect(pull.number).toBe(number);
  });

  it('publish a merge only once the fence is lifted', async () => {
    const { id, number } = await propose('fenced');
    await database.query("UPDATE registry SET fence = 'Restore first.'");
    github.merge(number);
    const failing = 'SELECT FROM reader_tasks WHERE id = $1 AND failures > 0';
    await waitFor(async () => (await database.query(failing, [id])).length, 'a refused attempt');
    expect(await isMerged(id)).toBe(false);
    await database.query('UPDATE registry SET fence = NULL');
    await waitFor(() => isMerged(id), 'the merge');
  });

  it('report the quota and the drift', async () => {
    expect(await readers[0].metrics()).toMatchObject({ drift: 0 });
    const quotas = await Promise.all(readers.map(async (reader) => (await reader.metrics()).quota));
    expect(Math.max(...quotas.map(Number))).toBeGreaterThan(0);
  });

  it('are not joined by one for another repository', async () => {
    const stranger = readerWith({ GITHUB_REPO: 'other' });
    await expect(stranger.start()).rejects.toThrow(/CONFIRM_REVIEW_HOST=127.0.0.1\/\w+\/other/);
    expect((await stranger.diagnose()).at(-1)).toMatchObject({
      part: 'Review host',
      status: 'failed',
    });
  });
});
