import { AdministrationClient } from './administration.js';
import { RefusedError, UnreachableError } from './errors.js';
import { listing, type Listing } from './listing.js';
import type {
  BatchOptions,
  CallOptions,
  ClientOptions,
  Described,
  ProposalFilter,
  ReadOptions,
  RequestOptions,
  UsageFilter,
  VersionSelector,
  WaitOptions,
} from './options.js';
import { segment, subjectPath, versionPath } from './paths.js';
import { pause } from './pause.js';
import { LINES, readWithProgress } from './progress.js';
import { Transport } from './transport.js';
import type * as Api from './types.js';

const BATCH_TIMEOUT_MS = 300_000;
const FIRST_POLL_MS = 100;
const POLL_INTERVAL_MS = 2000;
const OUTAGE_MS = 120_000;

type Proposed = Api.Proposal | Api.NoProposal;

/** The registry's native API. A call rejects with a `RefusedError` or an `UnreachableError`. */
export class ContractsClient extends AdministrationClient {
  constructor(options: ClientOptions) {
    super(new Transport(options), options.timeoutMs ?? BATCH_TIMEOUT_MS);
  }

  get url(): string {
    return this.http.url;
  }

  /** Any route, with the body of a successful answer unread. The time-out ends at its headers. */
  request(method: string, path: string, options: RequestOptions = {}): Promise<Response> {
    return this.http.send(method, path, options, (response) => response);
  }

  /** Gives the pending contract, or the existing one if nothing changed. */
  submit(submission: Api.Submission, options?: CallOptions): Promise<Api.Contract> {
    return this.http.json('POST', '/contracts', { ...options, json: submission });
  }

  check(submission: Api.Submission, options?: CallOptions): Promise<Api.CheckResult> {
    return this.http.json('POST', '/contracts/check', { ...options, json: submission });
  }

  /** One proposal for contracts that may import each other. Unchanged ones are left out. */
  submitAll(contracts: Api.BatchContract[], options?: BatchOptions): Promise<Api.BatchResult> {
    return this.sendBatch('/proposals', contracts, options);
  }

  checkAll(contracts: Api.BatchContract[], options?: BatchOptions): Promise<Api.BatchCheckResult> {
    return this.sendBatch('/proposals/check', contracts, options);
  }

  compare(
    pair: { before: string; after: string; schemaType?: Api.SchemaType },
    options?: CallOptions,
  ): Promise<Api.Comparison> {
    return this.http.json('POST', '/contracts/compare', { ...options, json: pair });
  }

  async get(
    subject: string,
    version: VersionSelector = 'latest',
    options?: ReadOptions,
  ): Promise<Api.Contract> {
    return this.http.json('GET', versionPath(subject, version), previewing(options));
  }

  /**
   * Up to 1,000 published contracts, in no order. Some may be left out: `get` then gives each of
   * those, or says why it cannot.
   */
  getMany(
    contracts: { subject: string; version?: number }[],
    options?: CallOptions,
  ): Promise<Api.Contract[]> {
    return this.http.json('POST', '/contracts/fetch', { ...options, json: { contracts } });
  }

  /** The schema of a Kafka record's id, in the canonical form that Confluent's API serves. */
  async getById(
    id: number,
    { context = '.', ...options }: CallOptions & { context?: string } = {},
  ): Promise<Api.SchemaById> {
    const path = `/schemas/ids/${segment(id)}`;
    const query = { subject: `:${context.replace(/^\.?/, '.')}:`, deleted: true };
    const { schemaType, schema } = await this.http.json<Api.SchemaById>('GET', path, {
      ...options,
      query,
    });
    const versions = await this.http.json<Api.VersionKey[]>('GET', `${path}/versions`, {
      ...options,
      query,
    });
    return { id, schemaType, schema, versions };
  }

  /** The bare file. */
  async schema(
    subject: string,
    version: VersionSelector = 'latest',
    options?: ReadOptions,
  ): Promise<string> {
    const path = `${versionPath(subject, version)}/schema`;
    return this.http.send('GET', path, previewing(options), (response) => response.text());
  }

  /** A binary `FileDescriptorSet`, with the imports. */
  async descriptor(
    subject: string,
    version: VersionSelector = 'latest',
    options?: ReadOptions,
  ): Promise<Uint8Array> {
    const path = `${versionPath(subject, version)}/descriptor`;
    return new Uint8Array(
      await this.http.send('GET', path, previewing(options), (response) => response.arrayBuffer()),
    );
  }

  async outline(
    subject: string,
    version: VersionSelector = 'latest',
    options?: ReadOptions,
  ): Promise<Api.Outline> {
    return this.http.json('GET', `${versionPath(subject, version)}/outline`, previewing(options));
  }

  /** What imports a version, directly or not. */
  async importers(
    subject: string,
    version: VersionSelector = 'latest',
    options?: CallOptions,
  ): Promise<Api.Importer[]> {
    return this.http.json('GET', `${versionPath(subject, version)}/importers`, options);
  }

  async diff(
    subject: string,
    { from, to, ...options }: CallOptions & { from?: VersionSelector; to?: VersionSelector } = {},
  ): Promise<Api.Diff> {
    return this.http.json('GET', `${subjectPath(subject)}/diff`, {
      ...options,
      query: { from, to },
    });
  }

  /** The subjects that have a published version. */
  subjects(filter?: { prefix?: string; context?: string }): Listing<string> {
    return listing(this.http, '/contracts/subjects', filter);
  }

  /** Subjects with a published or pending version. `q` is part of a subject, message or field name. */
  search(filter?: { q?: string; context?: string }): Listing<Api.CatalogueEntry> {
    return listing(this.http, '/contracts', filter);
  }

  /** The published versions. */
  versions(subject: string): Listing<number> {
    return listing(this.http, `${subjectPath(subject)}/versions`);
  }

  /** Every version in every state. */
  history(subject: string): Listing<Api.HistoryEntry> {
    return listing(this.http, `${subjectPath(subject)}/history`);
  }

  /** The clients that have asked for a subject's versions, the most recent first. */
  async usage(subject: string, options?: CallOptions): Promise<Api.Usage[]> {
    return this.http.json('GET', `${subjectPath(subject)}/usage`, options);
  }

  usageSummaries(filter?: UsageFilter): Listing<Api.UsageSummary> {
    return listing(this.http, '/usage', filter);
  }

  /** Proposes to delete a published version, or withdraws the proposal of a pending one. */
  async deleteVersion(
    subject: string,
    version: VersionSelector,
    { description, ...options }: Described = {},
  ): Promise<Proposed> {
    return this.http.json('DELETE', versionPath(subject, version), {
      ...options,
      query: { description },
    });
  }

  async deleteSubject(
    subject: string,
    { description, ...options }: Described = {},
  ): Promise<Proposed> {
    return this.http.json('DELETE', subjectPath(subject), { ...options, query: { description } });
  }

  async undelete(
    subject: string,
    version: VersionSelector,
    { description, breakingReason, ...options }: Described & { breakingReason?: string } = {},
  ): Promise<Proposed> {
    const json = { description, breakingReason };
    return this.http.json('POST', `${versionPath(subject, version)}/undelete`, {
      ...options,
      json,
    });
  }

  /** One proposal that brings back a deleted subject's versions. */
  async undeleteSubject(
    subject: string,
    { description, breakingReason, ...options }: Described & { breakingReason?: string } = {},
  ): Promise<Proposed> {
    const json = { description, breakingReason };
    return this.http.json('POST', `${subjectPath(subject)}/undelete`, { ...options, json });
  }

  async deprecate(
    subject: string,
    version: VersionSelector,
    { reason, successor, ...options }: CallOptions & { reason: string; successor?: string },
  ): Promise<Api.Contract> {
    const json = { reason, successor };
    return this.http.json('POST', `${versionPath(subject, version)}/deprecate`, {
      ...options,
      json,
    });
  }

  async undeprecate(
    subject: string,
    version: VersionSelector,
    options?: CallOptions,
  ): Promise<Api.Contract> {
    return this.http.json('POST', `${versionPath(subject, version)}/undeprecate`, options);
  }

  async disable(
    subject: string,
    version: VersionSelector,
    options?: CallOptions,
  ): Promise<Api.Contract> {
    return this.http.json('POST', `${versionPath(subject, version)}/disable`, options);
  }

  async enable(
    subject: string,
    version: VersionSelector,
    options?: CallOptions,
  ): Promise<Api.Contract> {
    return this.http.json('POST', `${versionPath(subject, version)}/enable`, options);
  }

  proposals(filter?: ProposalFilter): Listing<Api.Proposal> {
    return listing(this.http, '/proposals', filter);
  }

  proposal(id: number, options?: CallOptions): Promise<Api.Proposal> {
    return this.http.json('GET', `/proposals/${id}`, options);
  }

  /** With its texts, diffs and importers. */
  proposalDetails(id: number, options?: CallOptions): Promise<Api.ProposalDetails> {
    return this.http.json('GET', `/proposals/${id}/details`, options);
  }

  approve(id: number, options?: CallOptions): Promise<Api.Proposal> {
    return this.http.json('POST', `/proposals/${id}/approve`, {
      timeoutMs: this.batchTimeoutMs,
      ...options,
    });
  }

  reject(id: number, options?: CallOptions): Promise<Api.Proposal> {
    return this.http.json('POST', `/proposals/${id}/reject`, options);
  }

  withdraw(id: number, options?: CallOptions): Promise<Api.Proposal> {
    return this.http.json('DELETE', `/proposals/${id}`, options);
  }

  /** Gives the proposal once it is no longer open. A restart of the server does not end the wait. */
  async waitForOutcome(
    id: number,
    { intervalMs = POLL_INTERVAL_MS, onOpen, ...options }: WaitOptions = {},
  ): Promise<Api.Proposal> {
    let lastSeen = -Infinity;
    for (let wait = FIRST_POLL_MS; ; wait *= 1.5) {
      try {
        const proposal = await this.proposal(id, options);
        if (proposal.state !== 'open') return proposal;
        lastSeen = Date.now();
        onOpen?.(proposal);
      } catch (error) {
        if (!isOutage(error) || Date.now() - lastSeen > OUTAGE_MS) throw error;
      }
      await pause(Math.min(wait, intervalMs), options.signal);
    }
  }

  private sendBatch<Answer>(
    path: string,
    contracts: Api.BatchContract[],
    options: BatchOptions = {},
  ): Promise<Answer> {
    const { signal, onProgress, timeoutMs = this.batchTimeoutMs } = options;
    const { description, retire, breakingReason, module, folder } = options;
    const json = { contracts, description, retire, breakingReason, module, folder };
    if (onProgress === undefined) return this.http.json('POST', path, { signal, timeoutMs, json });
    const headers = { accept: `application/json, ${LINES}` };
    return this.http.send('POST', path, { signal, timeoutMs, json, headers }, (response) =>
      readWithProgress<Answer>(response, this.url, onProgress),
    );
  }
}

function previewing({ preview, ...options }: ReadOptions = {}): RequestOptions {
  return { ...options, query: { preview: preview || undefined } };
}

function isOutage(error: unknown): boolean {
  if (error instanceof RefusedError) return error.status === 429 || error.status >= 500;
  return error instanceof UnreachableError;
}
