import { afterAll, beforeAll } from '@jest/globals';
import { createSchemaEngine, type SchemaEngine } from '#libs/formats';
import { silentLogger } from '#libs/logging';
import {
  Confluent,
  createRegistry,
  DEFAULT_POLICY,
  LATEST,
  Refusal,
  UNRESTRICTED,
  type PolicyPatch,
  type Registry,
  type SubmissionInput,
} from '#libs/registry';
import { Database, PostgresConfluentStore, PostgresStore } from '#libs/storage';
import { createTestDatabase, type TestDatabase } from '../support/postgres.js';
import { proto } from '../support/protos.js';

export const ADMIN = UNRESTRICTED;
const REVIEWER = { id: null, name: 'reviewer' };

/** The core on real PostgreSQL and protoc, with the reader's part played by the test. */
export class Core {
  registry!: Registry;
  database!: Database;
  store!: PostgresStore;
  engine!: SchemaEngine;
  private testDatabase!: TestDatabase;

  constructor() {
    beforeAll(async () => {
      this.testDatabase = await createTestDatabase();
      this.database = await Database.open(this.testDatabase.settings, silentLogger);
      this.engine = createSchemaEngine();
      this.forget();
    });
    afterAll(async () => {
      await Promise.all([this.engine.close(), this.database.close()]);
      await this.testDatabase.drop();
    });
  }

  /** Drops what the core keeps in memory, as a restart would. */
  forget() {
    const store = (this.store = new PostgresStore(this.database));
    this.registry = createRegistry({ store, engine: this.engine, defaults: DEFAULT_POLICY });
  }

  confluent() {
    const { database, engine, registry } = this;
    const parts = { store: new PostgresConfluentStore(database), engine, registry };
    return new Confluent({ ...parts, isReviewLocal: true, builtInText: async () => '' });
  }

  async submit(subject: string, schema: string | string[], more: Partial<SubmissionInput> = {}) {
    const text = Array.isArray(schema) ? proto(schema) : schema;
    const input = { subject, schema: text, ...more };
    const { contract, isNew } = await this.registry.submissions.submitOne(ADMIN, input);
    return { ...contract, isNew, proposalId: contract.proposalId as number };
  }

  async publish(subject: string, schema: string | string[], more: Partial<SubmissionInput> = {}) {
    const { proposalId, version } = await this.submit(subject, schema, more);
    await this.merge(proposalId);
    return this.get(subject, version);
  }

  /** The files as proposed, but for `edits`, by subject: another text, or null for no file. */
  async filesOf(id: number, edits: Record<string, string | Uint8Array | null> = {}) {
    const { changes } = await this.registry.reviews.details(id);
    return changes.map(({ action, subject, version, text }) => {
      const content = subject in edits ? edits[subject] : action === 'add' ? text : null;
      return { subject, version, content: content ? Buffer.from(content) : null };
    });
  }

  async merge(id: number, edits = {}) {
    const files = await this.filesOf(id, edits);
    const landing = { files, commit: 'c0ffee', mergedBy: REVIEWER, approvers: ['approver'] };
    return this.registry.reviews.merge(id, landing);
  }

  reject(id: number) {
    return this.registry.reviews.reject(id, REVIEWER);
  }

  async proposeDeletion(subject: string, version?: number) {
    const { deletions } = this.registry;
    const { proposal } = await (version === undefined
      ? deletions.deleteSubject(ADMIN, subject)
      : deletions.deleteVersion(ADMIN, subject, { version }));
    return proposal!;
  }

  async delete(subject: string, version?: number) {
    return this.merge((await this.proposeDeletion(subject, version)).id);
  }

  get(subject: string, version: number) {
    return this.registry.contracts.contract(ADMIN, {
      subject,
      selector: { version },
      preview: true,
    });
  }

  latest(subject: string) {
    return this.registry.contracts.contract(ADMIN, { subject, selector: LATEST });
  }

  /** Such as `1 published 1.0.0`. */
  async history(subject: string) {
    const entries = await this.registry.contracts.history(ADMIN, subject, {});
    return entries.map(({ version, state, semver }) => `${version} ${state} ${semver}`);
  }

  setPolicy(scope: string | undefined, patch: PolicyPatch) {
    return this.registry.policies.set(ADMIN, scope, patch);
  }

  async events(subject: string) {
    const rows = await this.database.query<{ event: Record<string, unknown> }>(
      `SELECT event FROM outbox WHERE event->>'subject' = $1 ORDER BY id`,
      [subject],
    );
    return rows.map(({ event }) => event);
  }
}

/** What a call is refused with, and the rules of its errors. */
export async function refusal(call: Promise<unknown>) {
  const thrown = await call.then(
    () => new Error('It was not refused.'),
    (error: unknown) => error,
  );
  if (!(thrown instanceof Refusal)) throw thrown;
  const errors = (thrown.details.findings ?? []).filter(({ severity }) => severity === 'error');
  return { code: thrown.code, message: thrown.message, errors, rules: errors.map((e) => e.rule) };
}
