import {
  contextOf,
  type Content,
  type NewVersion,
  type Proposal,
  type Version,
  type VersionKey,
} from '#libs/registry';
import type { ChangeEntity, ProposalEntity } from './proposal.entity.js';
import type { ReferenceEntity, VersionEntity } from './version.entity.js';

type ContentRow = Pick<VersionEntity, Exclude<keyof Content, 'references'>>;

export const json = (value: object | null | undefined): string | null =>
  value ? JSON.stringify(value) : null;

/** The columns of `versions` that a review can change, each with its type. */
export const DECIDED: Record<string, [type: string, valueOf: (row: Version) => unknown]> = {
  state: ['text', (row) => row.state],
  schema_id: ['integer', (row) => row.id],
  semver: ['text', (row) => row.semver],
  findings: ['json', (row) => json(row.findings)],
  proposal_id: ['integer', (row) => row.proposalId],
  published_at: ['timestamptz', (row) => row.publishedAt],
  metadata: ['json', (row) => json(row.metadata)],
  rule_set: ['json', (row) => json(row.ruleSet)],
  identity: ['text', (row) => row.identity],
  guid: ['uuid', (row) => row.guid],
};

export function contentRow({ references, artifact, symbols, ...content }: Content): ContentRow {
  return {
    ...content,
    artifact: artifact && Buffer.from(artifact.buffer, artifact.byteOffset, artifact.byteLength),
    symbols: symbols.map((symbol) => symbol.replace(/\p{Cc}/gu, ' ')).join('\n'),
  };
}

export function versionRow(version: NewVersion): VersionEntity {
  return { ...version, ...contentRow(version), context: contextOf(version.subject) };
}

export function referenceRows(owner: VersionKey & Pick<Content, 'references'>): ReferenceEntity[] {
  return owner.references.map((target, position) => ({
    subject: owner.subject,
    version: owner.version,
    position,
    name: target.name,
    targetSubject: target.subject,
    targetVersion: target.version,
    spelling: target.spelling ?? null,
  }));
}

export function proposalRow(proposal: Omit<Proposal, 'id'>): Omit<ProposalEntity, 'id'> {
  const { proposer, pull, changes, ...columns } = proposal;
  return {
    ...columns,
    proposerId: proposer.id,
    proposerName: proposer.name,
    proposerOwner: proposer.owner ?? null,
    pullNumber: pull?.number ?? null,
    pullUrl: pull?.url ?? null,
    pullBranch: pull?.branch ?? null,
  };
}

export function changeRows({ id, state, changes }: Proposal): ChangeEntity[] {
  return changes.map(({ caseCollisionIndex, ...change }, position) => ({
    ...change,
    follows: change.follows ?? null,
    leavesBehind: change.leavesBehind ?? null,
    proposalId: id,
    position,
    open: state === 'open',
  }));
}
