import type { AuditEntry, DriftRepair, KeyRequest } from './admin-types.js';
import { RefusedError, UnreachableError } from './errors.js';
import { listing, type Listing } from './listing.js';
import type {
  AuditFilter,
  CallOptions,
  ClientOptions,
  Described,
  ProposalFilter,
  ReadOptions,
  RequestOptions,
  VersionSelector,
  WaitOptions,
} from './options.js';
import { policyPath, segment, subjectPath, versionPath } from './paths.js';
import { pause } from './pause.js';
import { Transport } from './transport.js';
import type * as Api from './types.js';

const BATCH_TIMEOUT_MS = 300_000;
const FIRST_LOOK_MS = 100;
const LOOK_INTERVAL_MS = 2000;
const OUTAGE_MS = 120_000;

type Proposed = Api.Proposal | Api.NoProposal;

/** The registry's native API. A call rejects with a `RefusedError` or an `UnreachableError`. */
export class ContractsClient {
  private readonly http: Transport;
  private readonly batchTimeoutMs: number;

  constructor(options: ClientOptions) {
    this.http = new Transport(options);
    this.batchTimeoutMs = options.timeoutMs ?? BATCH_TIMEOUT_MS;
  }

  get url(): string {
    return this.http.url;
  }

  /** Any route, with the body of a successful answer unread. The time-out ends at its headers. */
  request(method: string, path: string, options: RequestOptions = {}): Promise<Response> {
    return this.http.send(method, path, options, (response) => response);
  }

  /** Gives the pending contract, or the existing one if nothing changed. */
  submit(submission: Api.Submission, call?: CallOptions): Promise<Api.Contract> {
    return this.http.json('POST', '/contracts', { ...call, json: submission });
  }

  check(submission: Api.Submission, call?: CallOptions): Promise<Api.CheckResult> {
    return this.http.json('POST', '/contracts/check', { ...call, json: submission });
  }

  /** One proposal for contracts that may import each other. Unchanged ones are left out. */
  submitAll(
    contracts: Api.Submission[],
    { description, ...call }: Described = {},
  ): Promise<Api.BatchResult> {
    const json = { contracts, description };
    return this.http.json('POST', '/proposals', { timeoutMs: this.batchTimeoutMs, ...call, json });
  }

  checkAll(contracts: Api.Submission[], call?: CallOptions): Promise<Api.BatchCheckResult> {
    const options = { timeoutMs: this.batchTimeoutMs, ...call, json: { contracts } };
    return this.http.json('POST', '/proposals/check', options);
  }

  compare(
    pair: { before: string; after: string; schemaType?: Api.SchemaType },
    call?: CallOptions,
  ): Promise<Api.Comparison> {
    return this.http.json('POST', '/contracts/compare', { ...call, json: pair });
  }

  async get(
    subject: string,
    version: VersionSelector = 'latest',
    options?: ReadOptions,
  ): Promise<Api.Contract> {
    return this.http.json('GET', versionPath(subject, version), previewing(options));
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
    call?: CallOptions,
  ): Promise<Api.Importer[]> {
    return this.http.json('GET', `${versionPath(subject, version)}/importers`, call);
  }

  async diff(
    subject: string,
    { from, to, ...call }: CallOptions & { from?: VersionSelector; to?: VersionSelector } = {},
  ): Promise<Api.Diff> {
    return this.http.json('GET', `${subjectPath(subject)}/diff`, { ...call, query: { from, to } });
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

  /** Proposes to delete a published version, or withdraws the proposal of a pending one. */
  async deleteVersion(
    subject: string,
    version: VersionSelector,
    { description, ...call }: Described = {},
  ): Promise<Proposed> {
    return this.http.json('DELETE', versionPath(subject, version), {
      ...call,
      query: { description },
    });
  }

  async deleteSubject(
    subject: string,
    { description, ...call }: Described = {},
  ): Promise<Proposed> {
    return this.http.json('DELETE', subjectPath(subject), { ...call, query: { description } });
  }

  async undelete(
    subject: string,
    version: VersionSelector,
    { description, breakingReason, ...call }: Described & { breakingReason?: string } = {},
  ): Promise<Proposed> {
    const json = { description, breakingReason };
    return this.http.json('POST', `${versionPath(subject, version)}/undelete`, { ...call, json });
  }

  async deprecate(
    subject: string,
    version: VersionSelector,
    { reason, successor, ...call }: CallOptions & { reason: string; successor?: string },
  ): Promise<Api.Contract> {
    const json = { reason, successor };
    return this.http.json('POST', `${versionPath(subject, version)}/deprecate`, { ...call, json });
  }

  async undeprecate(
    subject: string,
    version: VersionSelector,
    call?: CallOptions,
  ): Promise<Api.Contract> {
    return this.http.json('POST', `${versionPath(subject, version)}/undeprecate`, call);
  }

  async disable(
    subject: string,
    version: VersionSelector,
    call?: CallOptions,
  ): Promise<Api.Contract> {
    return this.http.json('POST', `${versionPath(subject, version)}/disable`, call);
  }

  async enable(
    subject: string,
    version: VersionSelector,
    call?: CallOptions,
  ): Promise<Api.Contract> {
    return this.http.json('POST', `${versionPath(subject, version)}/enable`, call);
  }

  proposals(filter?: ProposalFilter): Listing<Api.Proposal> {
    return listing(this.http, '/proposals', filter);
  }

  proposal(id: number, call?: CallOptions): Promise<Api.Proposal> {
    return this.http.json('GET', `/proposals/${id}`, call);
  }

  /** With its texts, diffs and importers. */
  proposalDetails(id: number, call?: CallOptions): Promise<Api.ProposalDetails> {
    return this.http.json('GET', `/proposals/${id}/details`, call);
  }

  approve(id: number, call?: CallOptions): Promise<Api.Proposal> {
    return this.http.json('POST', `/proposals/${id}/approve`, {
      timeoutMs: this.batchTimeoutMs,
      ...call,
    });
  }

  reject(id: number, call?: CallOptions): Promise<Api.Proposal> {
    return this.http.json('POST', `/proposals/${id}/reject`, call);
  }

  withdraw(id: number, call?: CallOptions): Promise<Api.Proposal> {
    return this.http.json('DELETE', `/proposals/${id}`, call);
  }

  /** Gives the proposal once it is no longer open. A restart of the server does not end the wait. */
  async waitForOutcome(
    id: number,
    { intervalMs = LOOK_INTERVAL_MS, onOpen, ...call }: WaitOptions = {},
  ): Promise<Api.Proposal> {
    let lastSeen = -Infinity;
    for (let wait = FIRST_LOOK_MS; ; wait *= 1.5) {
      try {
        const proposal = await this.proposal(id, call);
        if (proposal.state !== 'open') return proposal;
        lastSeen = Date.now();
        onOpen?.(proposal);
      } catch (error) {
        if (!isOutage(error) || Date.now() - lastSeen > OUTAGE_MS) throw error;
      }
      await pause(Math.min(wait, intervalMs), call.signal);
    }
  }

  /** `scope` is a subject, a context written `:.payments:`, or undefined for the whole registry. */
  async policy(scope?: string, call?: CallOptions): Promise<Api.Policy> {
    return this.http.json('GET', policyPath(scope), call);
  }

  async setPolicy(
    scope: string | undefined,
    patch: Api.PolicyPatch,
    call?: CallOptions,
  ): Promise<Api.Policy> {
    return this.http.json('PUT', policyPath(scope), { ...call, json: patch });
  }

  async clearPolicy(scope?: string, call?: CallOptions): Promise<Api.Policy> {
    return this.http.json('DELETE', policyPath(scope), call);
  }

  /** Who the server takes the caller for. */
  session(call?: CallOptions): Promise<Api.Session> {
    return this.http.json('GET', '/session', call);
  }

  keys(): Listing<Api.ApiKey> {
    return listing(this.http, '/admin/keys');
  }

  createKey(request: KeyRequest, call?: CallOptions): Promise<Api.NewApiKey> {
    return this.http.json('POST', '/admin/keys', { ...call, json: request });
  }

  /** The old key works for `graceSeconds` more. */
  async rotateKey(
    id: string,
    { graceSeconds, ...call }: CallOptions & { graceSeconds?: number } = {},
  ): Promise<Api.NewApiKey> {
    return this.http.json('POST', `/admin/keys/${segment(id)}/rotate`, {
      ...call,
      json: { graceSeconds },
    });
  }

  async revokeKey(id: string, call?: CallOptions): Promise<Api.ApiKey> {
    return this.http.json('DELETE', `/admin/keys/${segment(id)}`, call);
  }

  audit(filter?: AuditFilter): Listing<AuditEntry> {
    return listing(this.http, '/audit', filter);
  }

  /** Where the review repository differs from what is published. */
  drift(call?: CallOptions): Promise<Api.DriftEntry[]> {
    return this.http.json('GET', '/drift', call);
  }

  repairDrift(call?: CallOptions): Promise<DriftRepair> {
    return this.http.json('POST', '/drift/repair', call);
  }
}

function previewing({ preview, ...call }: ReadOptions = {}): RequestOptions {
  return { ...call, query: { preview: preview || undefined } };
}

function isOutage(error: unknown): boolean {
  if (error instanceof RefusedError) return error.status === 429 || error.status >= 500;
  return error instanceof UnreachableError;
}
