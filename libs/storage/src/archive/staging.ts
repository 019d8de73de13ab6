import { inBatches, type ArchiveRecord, type RecordOf } from '#libs/archive';
import { contextOf } from '#libs/registry';
import type { Transaction } from '../database/index.js';

/** The tables that an archive's records become, each after those that it refers to. */
export const STAGED_TABLES = [
  'contexts',
  'policies',
  'subjects',
  'proposals',
  'changes',
  'versions',
  'version_references',
] as const;

export type StagedTable = (typeof STAGED_TABLES)[number];
type Row = Record<string, string | number | boolean | null>;

const RECORDS_AT_ONCE = 1000;

/** Loads records into temporary tables, named `new_` and the table that they are like. */
export async function stage(tx: Transaction, records: AsyncIterable<ArchiveRecord>): Promise<void> {
  const types = new Map<StagedTable, Map<string, string>>();
  for (const table of STAGED_TABLES) {
    await tx.query(`CREATE TEMP TABLE new_${table} (LIKE ${table}) ON COMMIT DROP`);
    types.set(table, await columnTypes(tx, table));
  }
  const bytesOf = (record: ArchiveRecord): number => ('text' in record ? record.text.length : 0);
  for await (const batch of inBatches(records, RECORDS_AT_ONCE, bytesOf)) {
    const byTable = batch.map(rowsOf);
    for (const [table, columns] of types) {
      const rows = byTable.flatMap((each) => each[table] ?? []);
      if (rows.length === 0) continue;
      const arrays = [...columns.values()].map((type, index) => `$${index + 1}::${type}[]`);
      const values = [...columns.keys()].map((name) => rows.map((row) => row[name]));
      await tx.query(`INSERT INTO new_${table} SELECT * FROM unnest(${arrays.join()})`, values);
    }
  }
  await tx.query(`ANALYZE ${STAGED_TABLES.map((table) => `new_${table}`).join()}`);
}

/** In the table's order. */
export async function columnTypes(tx: Transaction, table: string): Promise<Map<string, string>> {
  const columns = await tx.query<{ name: string; type: string }>(
    `SELECT attname AS name, format_type(atttypid, NULL) AS type FROM pg_attribute
     WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
    [table],
  );
  return new Map(columns.map(({ name, type }) => [name, type]));
}

export function rowsOf(record: ArchiveRecord): Partial<Record<StagedTable, Row[]>> {
  switch (record.record) {
    case 'context': {
      const { name, lastSchemaId, deletedAtId } = record;
      return { contexts: [{ name, last_schema_id: lastSchemaId, deleted_at_id: deletedAtId }] };
    }
    case 'policy':
      return { policies: [{ scope: record.scope, record: json(record.policy) }] };
    case 'subject': {
      const { name, namesake, erased, lastVersion } = record;
      const derived = { context: contextOf(name), lower_name: name.toLowerCase() };
      const tree = {
        module: record.module ?? null,
        retired_version: record.retiredVersion ?? null,
        retired_at: record.retiredAt ?? null,
      };
      const row = { name, namesake, erased, last_version: lastVersion, ...derived, ...tree };
      return { subjects: [row] };
    }
    case 'proposal':
      return { proposals: [proposalRow(record)], changes: changeRows(record) };
    case 'version':
      return { versions: [versionRow(record)], version_references: referenceRows(record) };
  }
}

function proposalRow(proposal: RecordOf<'proposal'>): Row {
  const { id, uuid, state, kind, title, description, proposer, pull, commit } = proposal;
  return {
    id,
    uuid,
    state,
    kind,
    title,
    description,
    commit,
    proposer_id: proposer.id,
    proposer_name: proposer.name,
    proposer_owner: proposer.owner ?? null,
    request_id: proposal.requestId,
    pull_number: pull?.number ?? null,
    pull_url: pull?.url ?? null,
    pull_branch: pull?.branch ?? null,
    approvers: json(proposal.approvers),
    decided_by: proposal.decidedBy,
    findings: json(proposal.findings),
    last_error: proposal.lastError,
    created_at: proposal.createdAt,
    decided_at: proposal.decidedAt,
  };
}

function changeRows({ id, state, changes }: RecordOf<'proposal'>): Row[] {
  return changes.map(({ action, subject, version, ...change }, position) => ({
    position,
    action,
    subject,
    version,
    proposal_id: id,
    schema_type: change.schemaType,
    open: state === 'open',
    findings: json(change.findings),
    breaking_reason: change.breakingReason,
    waivers: json(change.waivers),
    follows: json(change.follows ?? null),
    leaves_behind: json(change.leavesBehind ?? null),
  }));
}

function versionRow(record: RecordOf<'version'>): Row {
  const { subject, version, state, semver, path, text, disabled } = record;
  const { digest, canonical, fingerprint, identity, guid } = record;
  return {
    subject,
    version,
    state,
    semver,
    path,
    text,
    disabled,
    digest,
    canonical,
    fingerprint,
    identity,
    guid,
    context: contextOf(subject),
    schema_id: record.id,
    schema_type: record.schemaType,
    artifact: null,
    symbols: record.symbols.join('\n'),
    metadata: json(record.metadata),
    rule_set: json(record.ruleSet),
    findings: json(record.findings),
    proposal_id: record.proposalId,
    deprecation: json(record.deprecation),
    created_at: record.createdAt,
    published_at: record.publishedAt,
  };
}

function referenceRows({ subject, version, references }: RecordOf<'version'>): Row[] {
  return references.map((target, position) => ({
    subject,
    version,
    position,
    name: target.name,
    target_subject: target.subject,
    target_version: target.version,
    spelling: target.spelling ?? null,
  }));
}

function json(value: object | null): string | null {
  return value && JSON.stringify(value);
}
