import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import { startGitHub, type GitHub, type GitHubOptions } from './github/index.js';
import { http, type Http } from './http.js';
import { createTestDatabase, type TestDatabase } from './postgres.js';
import { startProduct, type Product } from './product.js';
import { proto } from './protos.js';
import { waitFor } from './wait.js';

export const V1 = proto(['string id = 1', 'string domain = 2']);
export const V2 = proto(['string id = 1', 'string domain = 2', 'bool isAdmin = 3']);
export const BREAKING = proto(['int32 id = 1', 'string domain = 2']);

export interface Submitted {
  id: number;
  branch: string;
  file: string;
}

/** One server on the strict stand-in for the tests of a file, with what they all do to it. */
export class ReviewStage {
  declare github: GitHub;
  declare server: Product;
  declare api: Http;

  constructor(env: Record<string, string> = {}, options: GitHubOptions = {}) {
    let database: TestDatabase;
    beforeAll(async () => {
      [this.github, database] = await Promise.all([startGitHub(options), createTestDatabase()]);
      // The ledger's writes would use up faults and upset counts of requests.
      const defaults = { GITHUB_POLL_SECONDS: '0.1', CONTRACTS_LEDGER: 'false' };
      this.server = await startProduct('serve', {
        ...database.env,
        ...this.github.env,
        ...defaults,
        ...env,
      });
      this.api = http(this.server.url);
    });
    afterEach(() => this.github.liftFaults());
    afterAll(async () => {
      await this.server.stop();
      await Promise.all([this.github.stop(), database.drop()]);
      expect(this.server.output()).not.toMatch(/"level":("error"|50)/);
    });
  }

  async submit(subject: string, schema = V1, more = {}): Promise<Submitted> {
    const { status, body } = await this.api.post('/contracts', { subject, schema, ...more });
    expect({ status, body }).toMatchObject({ status: 201 });
    const { version, proposal } = body;
    const file = `contracts/${subject}_${version}.proto`;
    return { id: proposal.id, branch: `add-${subject}-${version}`, file };
  }

  /** Submits, and waits for the pull request. */
  async propose(subject: string, schema = V1, more = {}) {
    const submitted = await this.submit(subject, schema, more);
    return { ...submitted, number: await this.pullNumber(submitted.id) };
  }

  async publish(subject: string, schema = V1, more = {}) {
    const proposed = await this.propose(subject, schema, more);
    this.github.merge(proposed.number);
    await this.reaches(proposed.id, 'merged');
    return proposed;
  }

  async proposal(id: number) {
    return (await this.api.get(`/proposals/${id}`)).body;
  }

  async pullNumber(id: number): Promise<number> {
    const url = await waitFor(async () => (await this.proposal(id)).url, `a PR for proposal ${id}`);
    return Number(url.split('/').at(-1));
  }

  reaches(id: number, state: string) {
    return waitFor(async () => {
      const proposal = await this.proposal(id);
      return proposal.state === state && proposal;
    }, `proposal ${id} to be ${state}`);
  }

  /** The latest published contract, or undefined. */
  async latest(subject: string) {
    const { status, body } = await this.api.get(`/contracts/${subject}/latest`);
    expect([200, 404]).toContain(status);
    return status === 200 ? body : undefined;
  }

  check(number: number, state: 'success' | 'failure') {
    const statuses = () => this.github.statuses(this.github.pull(number).headSha);
    return waitFor(
      () => statuses().find((s) => s.context === 'contracts/check' && s.state === state),
      `the check of PR ${number} to be ${state}`,
    );
  }

  comment(number: number, words: string) {
    const { github } = this;
    return waitFor(() => github.pull(number).comments.find((c) => c.includes(words)), words);
  }

  async branchGone(branch: string) {
    await waitFor(() => !this.github.branches().includes(branch), `${branch} to be removed`);
  }

  /** For showing that something does not happen: waits until the reader has read a route anew. */
  async hasRead(route: string, times = 3) {
    const count = () => this.github.requests.filter((request) => request.route === route).length;
    const before = count();
    await waitFor(() => count() >= before + times, `${times} more of ${route}`);
  }
}
