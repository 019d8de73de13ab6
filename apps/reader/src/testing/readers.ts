import { afterAll, afterEach, beforeAll } from '@jest/globals';
import { Environment, readSettings } from '#libs/config';
import type { EventSource } from '#libs/events';
import { createSchemaEngine } from '#libs/formats';
import { createLogger } from '#libs/logging';
import { createRegistry, UNRESTRICTED, type Registry } from '#libs/registry';
import { Database, PostgresStore } from '#libs/storage';
import {
  startGitHub,
  type GitHub,
  type GitHubOptions,
} from '../../../../test/support/github/index.js';
import { createTestDatabase } from '../../../../test/support/postgres.js';
import { V1 } from '../../../../test/support/review.js';
import { waitFor } from '../../../../test/support/wait.js';
import { startReader, type Reader } from '../reader.js';

const NO_EVENTS: EventSource = {
  consume() {},
  health: () => ({ alive: true, connected: false }),
  setAside: 0,
};

/** Two readers in this process for the tests of a suite. No event or webhook ever reaches them. */
export class Readers {
  declare github: GitHub;
  declare database: Database;
  declare registry: Registry;
  declare both: Reader[];
  /** Their warnings and errors. */
  readonly logged: { msg: string; proposalId?: number }[] = [];
  private readonly logger = createLogger(
    { level: 'warn' },
    { write: (line) => this.logged.push(JSON.parse(line) as Readers['logged'][number]) },
  );

  constructor(options: GitHubOptions = {}, env: Record<string, string> = {}) {
    const endings: (() => Promise<unknown>)[] = [];
    beforeAll(async () => {
      const [server, engine] = [await createTestDatabase(), createSchemaEngine()];
      this.github = await startGitHub(options);
      this.database = await Database.open(server.settings, this.logger);
      const defaults = readSettings(new Environment({}), 'api').policy;
      this.registry = createRegistry({ store: new PostgresStore(this.database), engine, defaults });
      this.both = await Promise.all([this.startAnother(env), this.startAnother(env)]);
      endings.push(
        server.drop,
        this.github.stop,
        () => engine.close(),
        () => this.database.close(),
      );
      endings.push(...this.both.map((reader) => reader.stop));
    });
    afterEach(() => this.github.liftFaults());
    afterAll(async () => {
      for (const end of endings.reverse()) await end();
    });
  }

  settingsWith(env: Record<string, string>) {
    const defaults = { GITHUB_POLL_SECONDS: '0.1', CONTRACTS_LEDGER: 'false' };
    return readSettings(new Environment({ ...this.github.env, ...defaults, ...env }), 'reader');
  }

  startAnother(env: Record<string, string>): Promise<Reader> {
    const { database, registry, logger } = this;
    const settings = this.settingsWith(env);
    return startReader({ settings, database, registry, events: NO_EVENTS, logger });
  }

  async submit(subject: string, schema = V1): Promise<number> {
    const { proposal } = await this.registry.submissions.submit(UNRESTRICTED, [
      { subject, schema },
    ]);
    await this.dateBack();
    return Number(proposal?.id);
  }

  /** So that the sweep does not wait for the proposals' events. */
  async dateBack(): Promise<void> {
    await this.database.query("UPDATE proposals SET created_at = now() - '1h'::interval");
  }

  /** As at a restart of the database. */
  async loseLocks(): Promise<void> {
    await this.database.query(
      `SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_database d ON d.oid = database
       WHERE locktype = 'advisory' AND datname = current_database()`,
    );
  }

  async propose(subject: string, schema = V1) {
    const id = await this.submit(subject, schema);
    return { id, number: await this.pullNumber(id) };
  }

  async pullNumber(id: number): Promise<number> {
    return waitFor(async () => (await this.registry.reviews.proposal(id))?.pull?.number, 'the PR');
  }

  async stateOf(id: number) {
    return (await this.registry.reviews.proposal(id))?.state;
  }

  async reaches(id: number, state: string): Promise<void> {
    await waitFor(async () => (await this.stateOf(id)) === state, `proposal ${id} to be ${state}`);
  }

  /** No task is left for the proposal, so none keeps failing. */
  async doneWith(id: number): Promise<void> {
    const sql = "SELECT FROM reader_tasks WHERE kind = 'proposal' AND id = $1";
    await waitFor(async () => (await this.database.query(sql, [id])).length === 0, 'its last task');
  }
}
