import type { ArchiveRecord, RecordKey, RecordKind, RegistryFacts } from '#libs/archive';
import type { Transaction } from '../database/index.js';
import { PULL, REFERENCES } from '../registry/columns.js';
import type { Sql } from '../registry/sql.js';

interface Listing {
  columns: string;
  from: string;
  /** The name and the number of the record's key. */
  key: string;
  order: string;
}

const iso = (column: string): string =>
  `to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;

const LISTINGS: Record<RecordKind, Listing> = {
  context: {
    columns: 'name, last_schema_id AS "lastSchemaId", deleted_at_id AS "deletedAtId"',
    from: 'contexts',
    key: 'name, 0',
    order: 'name',
  },
  policy: { columns: 'scope, record AS policy', from: 'policies', key: 'scope, 0', order: 'scope' },
  subject: {
    columns: `name, namesake, last_version AS "lastVersion", erased, module,
      retired_version AS "retiredVersion", ${iso('retired_at')} AS "retiredAt"`,
    from: 'subjects',
    key: 'name, 0',
    order: 'name',
  },
  proposal: {
    columns: `id, uuid, state, kind, title, description, request_id AS "requestId",
      json_build_object('id', proposer_id, 'name', proposer_name, 'owner', proposer_owner) AS proposer,
      ${PULL} AS pull,
      approvers, decided_by AS "decidedBy", commit, findings, last_error AS "lastError",
      ${iso('created_at')} AS "createdAt", ${iso('decided_at')} AS "decidedAt",
      (SELECT coalesce(json_agg(json_build_object(
         'action', c.action, 'subject', c.subject, 'version', c.version,
         'schemaType', c.schema_type, 'findings', c.findings,
         'breakingReason', c.breaking_reason, 'waivers', c.waivers,
         'follows', c.follows, 'leavesBehind', c.leaves_behind) ORDER BY c.position), '[]')
       FROM changes c WHERE c.proposal_id = p.id) AS changes`,
    from: 'proposals p',
    key: "'', id",
    order: 'id',
  },
  version: {
    columns: `subject, version, state, schema_id AS id, semver, schema_type AS "schemaType", path,
      ${REFERENCES}, metadata, rule_set AS "ruleSet", proposal_id AS "proposalId", findings,
      deprecation, disabled, ${iso('created_at')} AS "createdAt",
      ${iso('published_at')} AS "publishedAt", guid, identity, fingerprint, digest,
      to_json(string_to_array(symbols, E'\\n')) AS symbols, canonical, text`,
    from: 'versions v',
    key: 'subject, version',
    order: 'subject, version',
  },
};

// Few, since one row can hold several megabytes.
const ROWS_AT_ONCE = 50;

/** For a query on `registry`. */
export const REVISION =
  '(settled_revision + (SELECT coalesce(sum(count), 0) FROM archive_changes))';

/** The changes that this transaction has made. It must not have used a savepoint for them. */
export const OWN_CHANGES = 'SELECT * FROM archive_changes WHERE xmin::text = this_transaction_id()';

const CHANGES = { changed: 'SELECT * FROM archive_changes', own: OWN_CHANGES };

export async function registryFacts(sql: Sql): Promise<RegistryFacts> {
  return onlyRow(
    sql,
    `SELECT id, review_host AS "reviewHost", ${REVISION}::float AS revision,
       id_floor AS "idFloor", proposal_floor AS "proposalFloor"
     FROM registry`,
  );
}

/** All records, those that changed since the ledger was written, or this transaction's own. */
export async function* recordsOf(
  tx: Transaction,
  which: 'all' | 'changed' | 'own',
): AsyncGenerator<ArchiveRecord> {
  const changes = which === 'all' ? undefined : CHANGES[which];
  const kinds = changes && (await tx.query<RecordKey>(`SELECT DISTINCT kind FROM (${changes}) a`));
  for (const [kind, { columns, from, key, order }] of Object.entries(LISTINGS)) {
    if (kinds && !kinds.some((changed) => changed.kind === kind)) continue;
    const wanted = changes
      ? `(${key}) IN (SELECT a.name, a.number FROM (${changes}) a WHERE a.kind = '${kind}')`
      : 'true';
    await tx.query(
      `DECLARE records NO SCROLL CURSOR FOR SELECT '${kind}' AS record, ${columns} FROM ${from}
       WHERE ${wanted} ORDER BY ${order}`,
    );
    let rows: ArchiveRecord[];
    do {
      rows = await tx.query(`FETCH ${ROWS_AT_ONCE} FROM records`);
      yield* rows.map(withoutUnset);
    } while (rows.length === ROWS_AT_ONCE);
    await tx.query('CLOSE records');
  }
}

/** The archive has no `null` for what a later release added to a proposal. */
function withoutUnset(record: ArchiveRecord): ArchiveRecord {
  if (record.record !== 'proposal') return record;
  record.proposer.owner ??= undefined;
  for (const change of record.changes) {
    change.follows ??= undefined;
    change.leavesBehind ??= undefined;
  }
  return record;
}

export async function onlyRow<Row>(sql: Sql, statement: string, values?: unknown[]): Promise<Row> {
  const [row] = await sql.query<Row>(statement, values);
  if (row === undefined) throw new Error('A table that always has one row is empty.');
  return row;
}
