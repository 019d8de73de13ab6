import { listing, type Listing } from './listing.js';
import type { AuditFilter, CallOptions } from './options.js';
import { policyPath, segment, subjectPath } from './paths.js';
import type { Transport } from './transport.js';
import type * as Api from './types.js';

/** The part of `ContractsClient` for policy, access and the review repository. */
export class AdministrationClient {
  protected constructor(
    protected readonly http: Transport,
    protected readonly batchTimeoutMs: number,
  ) {}

  /** `scope` is a subject, a context written `:.payments:`, or undefined for the whole registry. */
  async policy(scope?: string, options?: CallOptions): Promise<Api.Policy> {
    return this.http.json('GET', policyPath(scope), options);
  }

  async setPolicy(
    scope: string | undefined,
    patch: Api.PolicyPatch,
    options?: CallOptions,
  ): Promise<Api.Policy> {
    return this.http.json('PUT', policyPath(scope), { ...options, json: patch });
  }

  /** The published contracts that the policy would fault after `patch`. Nothing is changed. */
  async checkPolicy(
    scope: string | undefined,
    patch: Api.PolicyPatch = {},
    options?: CallOptions,
  ): Promise<Api.PolicyCheck> {
    const request = { timeoutMs: this.batchTimeoutMs, ...options, json: patch };
    return this.http.json('POST', `${policyPath(scope)}/check`, request);
  }

  async clearPolicy(scope?: string, options?: CallOptions): Promise<Api.Policy> {
    return this.http.json('DELETE', policyPath(scope), options);
  }

  mirror(options?: CallOptions): Promise<Api.MirrorStatus> {
    return this.http.json('GET', '/mirror', options);
  }

  /** The ids and numbers that the mirrored registry has given a subject's versions. */
  async mirrored(subject: string, options?: CallOptions): Promise<Api.MirroredVersion[]> {
    return this.http.json('GET', `${subjectPath(subject)}/mirror`, options);
  }

  /** Sends an unapproved version of the mirrored registry to review. `version` is its number there. */
  proposeFromMirror(
    found: Api.VersionKey & { breakingReason?: string },
    options?: CallOptions,
  ): Promise<Api.BatchResult> {
    return this.http.json('POST', '/mirror/proposals', { ...options, json: found });
  }

  /** Who the server takes the caller for. */
  session(options?: CallOptions): Promise<Api.Session> {
    return this.http.json('GET', '/session', options);
  }

  keys(): Listing<Api.ApiKey> {
    return listing(this.http, '/admin/keys');
  }

  createKey(request: Api.KeyRequest, options?: CallOptions): Promise<Api.NewApiKey> {
    return this.http.json('POST', '/admin/keys', { ...options, json: request });
  }

  /** The old key works for `graceSeconds` more. */
  async rotateKey(
    id: string,
    { graceSeconds, ...options }: CallOptions & { graceSeconds?: number } = {},
  ): Promise<Api.NewApiKey> {
    return this.http.json('POST', `/admin/keys/${segment(id)}/rotate`, {
      ...options,
      json: { graceSeconds },
    });
  }

  async revokeKey(id: string, options?: CallOptions): Promise<Api.ApiKey> {
    return this.http.json('DELETE', `/admin/keys/${segment(id)}`, options);
  }

  audit(filter?: AuditFilter): Listing<Api.AuditEntry> {
    return listing(this.http, '/audit', filter);
  }

  /** Where the review repository differs from what is published. */
  drift(options?: CallOptions): Promise<Api.DriftEntry[]> {
    return this.http.json('GET', '/drift', options);
  }

  repairDrift(options?: CallOptions): Promise<Api.DriftRepair> {
    return this.http.json('POST', '/drift/repair', options);
  }
}
