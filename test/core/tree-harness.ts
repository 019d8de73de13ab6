import type { Caller, ProposalOptions } from '#libs/registry';
import { ADMIN, type Core } from './harness.js';

/** By path: what follows the syntax line. A text without a package is in `shop`. */
export type Files = Record<string, string>;

export const REASON = { breakingReason: 'Agreed with its users.' };

export function textOf(body: string): string {
  return `syntax = "proto3";\n${body.includes('package ') ? '' : 'package shop;\n'}${body}\n`;
}

let contexts = 0;

/** One context of a core, whose subjects are named by their paths. */
export class Tree {
  readonly context = `.tree${++contexts}`;

  constructor(private readonly core: Core) {}

  subject(path: string) {
    return `:${this.context}:${path}`;
  }

  push(files: Files, options: ProposalOptions = {}, caller: Caller = ADMIN) {
    return this.core.registry.submissions.submit(caller, ...this.request(files, options));
  }

  check(files: Files, options: ProposalOptions = {}) {
    return this.core.registry.submissions.checkAll(ADMIN, ...this.request(files, options));
  }

  async publish(files: Files, options: ProposalOptions = {}) {
    const submitted = await this.push(files, options);
    const merged = submitted.proposal && (await this.core.merge(submitted.proposal.id));
    if (merged?.state === 'failed') throw new Error(JSON.stringify(merged.findings));
    return { ...submitted, changes: merged?.changes ?? submitted.changes };
  }

  latest(path: string) {
    return this.core.latest(this.subject(path));
  }

  /** The texts of the current tree, by path. */
  async current(): Promise<Files> {
    const subjects = await this.core.registry.contracts.subjects(ADMIN, { context: this.context });
    const latest = await Promise.all(subjects.map((subject) => this.core.latest(subject)));
    return Object.fromEntries(latest.flatMap((c) => (c.retiredAt ? [] : [[c.path, c.text]])));
  }

  /** Every version that is served with the latest of `path`, such as `money.proto@2`. */
  async served(path: string) {
    const { reader } = this.core.store;
    const sources = await reader.sources([await this.latest(path)]);
    return sources.map((source) => `${source.path}@${source.version}`).sort();
  }

  private request(files: Files, options: ProposalOptions) {
    const inputs = Object.entries(files).map(([path, body]) => ({
      subject: this.subject(path),
      schema: textOf(body),
    }));
    return [inputs, { ...options, retire: options.retire?.map((p) => this.subject(p)) }] as const;
  }
}

export const findingsOf = ({ changes }: { changes: { findings: unknown[] }[] }) =>
  changes.flatMap(({ findings }) => findings) as { rule: string; message: string }[];
export const rulesOf = (result) => findingsOf(result).map(({ rule }) => rule);
