import {
  groupBy,
  type ConfluentQueries,
  type Contract,
  type Deletedness,
  type Listed,
  type ListingQuery,
  type NameRange,
  type PolicyRecord,
  type Referrer,
  type ListedWithMetadata,
  type StoredVersion,
  type VersionKey,
  type VersionListingQuery,
} from '#libs/registry';
import { batchedQuery, prepared } from '../database/index.js';
import { proposalLink, VERSION } from '../registry/columns.js';
import { select, type Parameters, type Sql } from '../registry/sql.js';

const LISTED = `v.subject, v.version, v.schema_id AS id, v.state = 'deleted' AS deleted, v.disabled`;
const STORED = 'v.subject, v.version, v.digest, v.fingerprint';
const CONTRACT = `${VERSION}, ${proposalLink('v.proposal_id')} AS proposal`;

const STATES: Record<Deletedness, string> = {
  live: `v.state = 'published'`,
  all: 'v.schema_id IS NOT NULL',
  deleted: `v.state = 'deleted'`,
};

const hasVersion = (which: Deletedness): string =>
  `EXISTS (SELECT FROM versions v WHERE v.subject = s.name AND ${STATES[which]})`;

export class PostgresConfluentQueries implements ConfluentQueries {
  private readonly versionsOf = batchedQuery(async (subjects: readonly string[]) => {
    const rows = await this.sql.query<ListedWithMetadata>(
      prepared(`SELECT ${LISTED}, v.metadata FROM versions v
       WHERE v.subject = ANY($1::text[]) AND ${STATES.all} ORDER BY v.version`),
      [subjects],
    );
    return groupBy(rows, ({ subject }) => subject);
  });

  constructor(private readonly sql: Sql) {}

  async hasVersions(subject: string): Promise<boolean> {
    const sql = `SELECT FROM versions v WHERE v.subject = $1 AND ${STATES.all} LIMIT 1`;
    return (await this.sql.query(sql, [subject])).length > 0;
  }

  async listVersions(subject: string): Promise<ListedWithMetadata[]> {
    return (await this.versionsOf([subject])).get(subject) ?? [];
  }

  versionsWithId(context: string, id: number): Promise<Listed[]> {
    return this.sql.query(
      `SELECT * FROM (
         SELECT DISTINCT ON (v.subject) ${LISTED} FROM versions v
         WHERE v.context = $1 AND v.schema_id = $2 ORDER BY v.subject, deleted, v.version DESC
       ) holders ORDER BY deleted, subject`,
      [context, id],
    );
  }

  versionsWithGuid(guid: string): Promise<Listed[]> {
    return this.sql.query(
      `SELECT ${LISTED} FROM versions v
       WHERE v.guid = $1 AND ${STATES.all} ORDER BY v.context, deleted, v.subject, v.version`,
      [guid],
    );
  }

  async nearestGuid(guid: string): Promise<string | undefined> {
    const start = guid.slice(0, -2);
    const [row] = await this.sql.query<{ guid: string }>(
      `SELECT v.guid FROM versions v WHERE v.guid BETWEEN $1 AND $2 AND ${STATES.all} LIMIT 1`,
      [`${start}00`, `${start}ff`],
    );
    return row?.guid;
  }

  async firstVersionWithId(context: string, id: number): Promise<StoredVersion | undefined> {
    const [first] = await this.sql.query<StoredVersion>(
      `SELECT ${STORED} FROM versions v WHERE v.context = $1 AND v.schema_id = $2
       ORDER BY v.published_at, v.subject, v.version LIMIT 1`,
      [context, id],
    );
    return first;
  }

  meaningsMatching(subject: string, pattern: string): Promise<StoredVersion[]> {
    return this.sql.query(
      `SELECT * FROM (
         SELECT DISTINCT ON (v.fingerprint) ${STORED} FROM versions v
         WHERE v.subject = $1 AND v.schema_type = 'PROTOBUF' AND v.canonical ~ $2
         ORDER BY v.fingerprint, v.version DESC
       ) meanings ORDER BY version DESC`,
      [subject, pattern],
    );
  }

  subjectsInOtherContexts(name: string): Promise<string[]> {
    return this.names(
      ($) => `SELECT s.name FROM contexts c
              JOIN subjects s ON s.name = ':' || c.name || ':' || ${$.add(name, 'text')}
              WHERE ${hasVersion('all')} ORDER BY c.name`,
    );
  }

  referrers(targets: readonly VersionKey[]): Promise<Referrer[]> {
    return select(
      this.sql,
      ($) => `SELECT v.subject, v.version, v.state, v.schema_id AS id,
                json_build_object('subject', t.subject, 'version', t.version) AS target
              FROM ${$.keys(targets)} t
              JOIN version_references r
                ON (r.target_subject, r.target_version) = (t.subject, t.version)
              JOIN versions v ON (v.subject, v.version) = (r.subject, r.version)
              ORDER BY v.subject, v.version`,
    );
  }

  subjectNames(query: ListingQuery): Promise<string[]> {
    const { reach, which } = query;
    return this.names(
      ($) => `SELECT s.name FROM subjects s
              WHERE ${$.within(reach, 's')} AND ${inRange($, query)} AND ${hasVersion(which)}
                ${which === 'deleted' ? `AND NOT ${hasVersion('live')}` : ''}
              ORDER BY s.name ${slice($, query)}`,
    );
  }

  versions(query: VersionListingQuery): Promise<Contract[]> {
    const { reach, which, latestOnly, including } = query;
    const latest = latestOnly ? 'AND NOT v.disabled ORDER BY v.version DESC LIMIT 1' : '';
    return select(
      this.sql,
      ($) => `SELECT ${CONTRACT} FROM (
                SELECT s.name AS subject, listed.version FROM subjects s CROSS JOIN LATERAL (
                  SELECT version FROM versions v WHERE v.subject = s.name AND ${STATES[which]} ${latest}
                ) listed
                WHERE ${$.within(reach, 's')}
                  AND (${inRange($, query)} OR s.name = ANY(${$.add(including, 'text[]')}))
                ORDER BY 1, 2 ${slice($, query)}
              ) page JOIN versions v USING (subject, version) ORDER BY v.subject, v.version`,
    );
  }

  contexts(): Promise<string[]> {
    return this.names(
      () => `SELECT name FROM contexts c WHERE last_schema_id > deleted_at_id
               OR EXISTS (SELECT FROM schema_ids WHERE context = c.name) ORDER BY name`,
    );
  }

  async lastId(context: string): Promise<number> {
    const [row] = await this.sql.query<{ id: number }>(
      'SELECT last_schema_id AS id FROM contexts WHERE name = $1',
      [context],
    );
    return row?.id ?? 0;
  }

  /** It may give a few more. JSON operators would fail on a record that holds \u0000. */
  async policiesSetting(member: 'alias' | 'mode'): Promise<Map<string, PolicyRecord>> {
    const rows = await this.sql.query<{ scope: string; record: PolicyRecord }>(
      'SELECT scope, record FROM policies WHERE strpos(record::text, $1) > 0 ORDER BY scope',
      [JSON.stringify(member)],
    );
    return new Map(rows.map(({ scope, record }) => [scope, record]));
  }

  async registryId(): Promise<string> {
    const [id = ''] = await this.names(() => 'SELECT id AS name FROM registry');
    return id;
  }

  private async names(statement: ($: Parameters) => string): Promise<string[]> {
    return (await select<{ name: string }>(this.sql, statement)).map(({ name }) => name);
  }
}

function inRange($: Parameters, { context, prefix }: NameRange): string {
  const qualifier = `CASE s.context WHEN '.' THEN '' ELSE ':' || s.context || ':' END`;
  return `(${$.when(context, 'text', (name) => `s.context = ${name}`)}
           AND starts_with(s.name, ${qualifier} || ${$.add(prefix, 'text')}))`;
}

function slice($: Parameters, { offset, limit }: ListingQuery): string {
  return `${$.limit(limit)} OFFSET ${$.add(offset, 'bigint')}`;
}
