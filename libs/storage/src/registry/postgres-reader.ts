import type {
  CatalogueQuery,
  CatalogueRow,
  Contract,
  VersionEntry,
  HistoryEntry,
  Importer,
  Page,
  VersionAtPath,
  PathQuery,
  PolicyRecord,
  Proposal,
  ProposalQuery,
  PublishedFile,
  Reader,
  Source,
  SubjectQuery,
  VersionHistory,
  VersionKey,
} from '#libs/registry';
import { OPEN_CHANGE, proposalLink, PULL, REFERENCES, SUMMARY, VERSION } from './columns.js';
import { listSubjects, searchCatalogue } from './listings.js';
import { select, type Sql } from './sql.js';

/** Where the abridged history of the subject `s` begins. */
const FIRST_CURRENT = `least(
  (SELECT coalesce(max(version), 0) FROM versions
   WHERE subject = s.name AND state = 'published' AND NOT disabled),
  (SELECT min(version) FROM changes WHERE subject = s.name AND open))`;

export class PostgresReader implements Reader {
  constructor(protected readonly sql: Sql) {}

  async histories(
    subjects: readonly string[],
    abridged: readonly string[] = [],
  ): Promise<VersionHistory[]> {
    type Row = Omit<VersionHistory, 'entries'> & (VersionEntry | { version: null });
    // OFFSET has `first` worked out once for a subject, whichever way the join is planned.
    const rows = await this.sql.query<Row>(
      `SELECT s.name AS subject, s.namesake AS "caseCollisionIndex", s.last_version AS "lastVersion", v.version, v.state,
         v.semver, v.digest, v.disabled, v.deprecation, v.path, v.metadata, v.rule_set AS "ruleSet",
         CASE WHEN c.open THEN json_build_object('action', c.action, 'proposalId', c.proposal_id) END AS open
       FROM (SELECT s.*, CASE WHEN s.name = ANY($2) THEN ${FIRST_CURRENT} ELSE 0 END AS first
             FROM subjects s WHERE s.name = ANY($1) OFFSET 0) s
       LEFT JOIN versions v ON v.subject = s.name AND v.version >= s.first ${OPEN_CHANGE}
       ORDER BY v.version`,
      [subjects, abridged],
    );
    const found = new Map<string, VersionHistory>();
    for (const row of rows) {
      const { subject, caseCollisionIndex, lastVersion } = row;
      const history = found.get(subject) ?? {
        subject,
        caseCollisionIndex,
        lastVersion,
        entries: [],
      };
      found.set(subject, history);
      if (row.version !== null) history.entries.push(row);
    }
    return subjects.map(
      (subject) =>
        found.get(subject) ?? { subject, caseCollisionIndex: 0, lastVersion: 0, entries: [] },
    );
  }

  async contracts(keys: readonly VersionKey[]): Promise<Contract[]> {
    if (keys.length === 0) return [];
    return select(
      this.sql,
      ($) => `SELECT ${VERSION}, ${proposalLink('v.proposal_id')} AS proposal
              FROM ${$.keys(keys)} k JOIN versions v USING (subject, version)`,
    );
  }

  history(subject: string, { after, limit }: Page<number>): Promise<HistoryEntry[]> {
    return select(
      this.sql,
      ($) => `SELECT ${SUMMARY}, ${proposalLink('v.proposal_id')} AS proposal,
                ${proposalLink(`c.proposal_id AND c.action = 'delete'`)} AS deletion
              FROM versions v ${OPEN_CHANGE}
              WHERE v.subject = ${$.add(subject, 'text')} AND v.version > ${$.add(after ?? 0, 'integer')}
              ORDER BY v.version ${$.limit(limit)}`,
    );
  }

  sources(keys: readonly VersionKey[]): Promise<Source[]> {
    return select(
      this.sql,
      ($) => `WITH RECURSIVE wanted AS (
                ${$.keys(keys)}
                UNION SELECT r.target_subject, r.target_version
                FROM wanted JOIN version_references r USING (subject, version))
              SELECT v.subject, v.version, v.schema_type AS "schemaType", v.path, v.text, v.digest,
                v.canonical, v.fingerprint, v.artifact, ${REFERENCES}
              FROM wanted JOIN versions v USING (subject, version)`,
    );
  }

  findMatchingVersions(
    subject: string,
    by: { text: string } | { fingerprint: string },
  ): Promise<Contract[]> {
    const [condition, value] =
      'text' in by
        ? ['$2 IN (v.canonical, v.text)', by.text]
        : ['v.fingerprint = $2', by.fingerprint];
    return this.sql.query(
      `SELECT ${VERSION}, ${proposalLink('v.proposal_id')} AS proposal FROM versions v
       WHERE v.subject = $1 AND ${condition} ORDER BY v.version DESC`,
      [subject, value],
    );
  }

  versionsAtPath(paths: readonly PathQuery[]): Promise<VersionAtPath[]> {
    return this.sql.query(
      `SELECT v.context, v.path, v.schema_type AS "schemaType", v.subject, v.state,
         max(v.version) AS version
       FROM unnest($1::text[], $2::text[], $3::text[]) AS wanted (context, path, schema_type)
       JOIN versions v USING (context, path, schema_type)
       WHERE v.state IN ('published', 'pending') AND NOT v.disabled
       GROUP BY 1, 2, 3, 4, 5 ORDER BY v.subject`,
      [paths.map((p) => p.context), paths.map((p) => p.path), paths.map((p) => p.schemaType)],
    );
  }

  async importers(
    keys: readonly VersionKey[],
    depth: 'direct' | 'transitive',
  ): Promise<Importer[]> {
    if (keys.length === 0) return [];
    const importersOf = (targets: string, direct: boolean): string => `
      SELECT v.subject, v.version, v.state, r.target_subject, r.target_version, ${direct} AS direct
      FROM ${targets} t
      JOIN version_references r ON (r.target_subject, r.target_version) = (t.subject, t.version)
      JOIN versions v ON (v.subject, v.version) = (r.subject, r.version)
      WHERE v.state = 'published' OR EXISTS (
        SELECT FROM changes c WHERE c.open AND (c.subject, c.version) = (v.subject, v.version))`;
    return select(
      this.sql,
      ($) => `WITH RECURSIVE found AS (
                ${importersOf($.keys(keys), true)}
                ${depth === 'transitive' ? `UNION ${importersOf('found', false)}` : ''})
              SELECT DISTINCT ON (subject, version, target_subject, target_version, direct)
                subject, version, state, direct,
                json_build_object('subject', target_subject, 'version', target_version) AS imports
              FROM found ORDER BY subject, version`,
    );
  }

  subjects(query: SubjectQuery): Promise<string[]> {
    return listSubjects(this.sql, query);
  }

  catalogue(query: CatalogueQuery): Promise<CatalogueRow[]> {
    return searchCatalogue(this.sql, query);
  }

  publishedFiles({ after, limit }: Page<VersionKey>): Promise<PublishedFile[]> {
    return this.sql.query(
      `SELECT v.subject, v.version, v.schema_type AS "schemaType", v.text,
         v.proposal_id AS "proposalId", s.namesake AS "caseCollisionIndex"
       FROM versions v JOIN subjects s ON s.name = v.subject
       WHERE v.state = 'published' AND (v.subject, v.version) > ($1, $2)
       ORDER BY v.subject, v.version LIMIT $3`,
      [after?.subject ?? '', after?.version ?? 0, limit ?? null],
    );
  }

  proposals(query: ProposalQuery): Promise<Proposal[]> {
    const { reach = 'everything', ids, state, subjects, pullNumber, newestFirst, after } = query;
    const changes = 'changes c JOIN subjects s ON s.name = c.subject WHERE c.proposal_id = p.id';
    return select(
      this.sql,
      ($) => `SELECT p.id, p.uuid, p.state, p.kind, p.title, p.description,
                json_build_object('id', p.proposer_id, 'name', p.proposer_name) AS proposer,
                p.request_id AS "requestId", ${PULL} AS pull, p.approvers,
                p.decided_by AS "decidedBy", p.commit, p.findings, p.last_error AS "lastError",
                p.created_at AS "createdAt", p.decided_at AS "decidedAt",
                (SELECT coalesce(json_agg(json_build_object(
                   'action', c.action, 'subject', c.subject, 'version', c.version,
                   'caseCollisionIndex', s.namesake, 'schemaType', c.schema_type, 'findings', c.findings,
                   'breakingReason', c.breaking_reason, 'waivers', c.waivers) ORDER BY c.position), '[]')
                 FROM ${changes}) AS changes
              FROM proposals p
              WHERE ${$.when(ids, 'integer[]', (list) => `p.id = ANY(${list})`)}
                AND ${$.when(state, 'text', (value) => `p.state = ${value}`)}
                AND ${$.when(pullNumber, 'bigint', (value) => `p.pull_number = ${value}`)}
                AND ${$.when(after, 'integer', (id) => `p.id ${newestFirst ? '<' : '>'} ${id}`)}
                AND ${$.when(subjects, 'text[]', (list) => `p.id IN (SELECT proposal_id FROM changes WHERE subject = ANY(${list}))`)}
                AND ${reach === 'everything' ? 'true' : `NOT EXISTS (SELECT FROM ${changes} AND NOT ${$.within(reach, 's')})`}
              ORDER BY p.id ${newestFirst ? 'DESC' : ''} ${$.limit(query.limit)}`,
    );
  }

  async policyRecords(scopes: readonly string[]): Promise<Map<string, PolicyRecord>> {
    const rows = await this.sql.query<{ scope: string; record: PolicyRecord }>(
      'SELECT scope, record FROM policies WHERE scope = ANY($1)',
      [scopes],
    );
    return new Map(rows.map(({ scope, record }) => [scope, record]));
  }
}
