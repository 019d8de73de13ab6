import type { ProposalState, Proposal } from './types.js';

export interface ClientOptions {
  /** Such as `https://contracts.example.com`. It may have a path. */
  url: string;
  /** A bearer token, or a function that is asked for one before each request. */
  token?: string | (() => string | undefined | Promise<string | undefined>);
  /** For each attempt. The default is 30 seconds, and 5 minutes for a batch; 0 means none. */
  timeoutMs?: number;
  /** How often a request is sent again after a 429 or a 503. The default is 3. */
  retries?: number;
  /** The name under which the registry records this client's reads, in plain ASCII. */
  clientName?: string;
  headers?: Record<string, string>;
  fetch?: typeof fetch;
}

export interface CallOptions {
  /** The call then rejects with the signal's reason. */
  signal?: AbortSignal;
  timeoutMs?: number;
}

export type Query = Record<string, string | number | boolean | undefined>;

export interface RequestOptions extends CallOptions {
  query?: Query;
  /** Sent as JSON. */
  json?: unknown;
  /** Sent as it is. A stream cannot be sent twice, so its request is not retried. */
  body?: RequestInit['body'];
  headers?: Record<string, string>;
}

/** `3`, `'latest'`, `'1.2.3'`, or the highest match of `'1.2'` or `'1.x'`. */
export type VersionSelector = number | string;

export interface ReadOptions extends CallOptions {
  /** Gives the version in any state, and not only once it is published. */
  preview?: boolean;
}

export interface Described extends CallOptions {
  /** Why, for the reviewer. */
  description?: string;
}

export interface BatchOptions extends Described {
  /** Subjects that leave the current tree. */
  retire?: string[];
  /** For the retirements, and for each contract that gives none. */
  breakingReason?: string;
  /** The contracts are all the files of this module. */
  module?: string;
  /** The contracts are one folder's files, so a file whose types they took over is left behind. */
  folder?: boolean;
  /** Called about once a second while the registry works on a large batch. */
  onProgress?: (progress: Progress) => void;
}

export interface Progress {
  step: 'compile' | 'check';
  done: number;
  total: number;
}

export interface WaitOptions extends CallOptions {
  /** The longest pause between two polls. The default is 2 seconds. */
  intervalMs?: number;
  /** Called at each poll while the proposal is open. */
  onOpen?: (proposal: Proposal) => void;
}

export type ProposalFilter = { state?: ProposalState; subject?: string; order?: 'asc' | 'desc' };

export type AuditFilter = {
  subject?: string;
  actor?: string;
  action?: string;
  proposal?: number;
  /** An ISO 8601 time, as is `until`. */
  since?: string;
  until?: string;
  order?: 'asc' | 'desc';
};

export type UsageFilter = {
  /** Versions that were asked for (the default), those that were not, or deprecated ones that were. */
  show?: 'used' | 'unused' | 'deprecated';
  /** How far to look back. The default is 30. */
  days?: number;
};
