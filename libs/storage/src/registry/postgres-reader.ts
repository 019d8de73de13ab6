import type {
  CatalogueQuery,
  CatalogueRow,
  ClaimQuery,
  Claims,
  Contract,
  LinkedFile,
  TreeFile,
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
  StoredText,
  SubjectQuery,
  VersionHistory,
  VersionKey,
} from '#libs/registry';
import {
  IS_RETIRED,
  OPEN_CHANGE,
  proposalLink,
  PULL,
  REFERENCES,
  SUMMARY,
  VERSION,
} from './columns.js';
import { batchedQuery, prepared } from '../database/index.js';
import { emptyHistory, histories, type HistoryQuery } from './histories.js';
import { PostgresUsageReader } from '../usage/usage-reader.js';
import { listSubjects, searchCatalogue } from './listings.js';
import { select, type Sql } from './sql.js';
import * as tree from './tree-queries.js';

export class PostgresReader implements Reader {
  // Every registration and every check asks these.
  private readonly historiesOf = batchedQuery((asked: readonly HistoryQuery[]) =>
    histories(this.sql, asked),
  );
  private readonly recordsOf = batchedQuery(async (scopes: readonly string[]) => {
    const rows = await this.sql.query<{ scope: string; record: PolicyRecord }>(
      prepared('SELECT scope, record FROM policies WHERE scope = ANY($1::text[])'),
      [[...new Set(scopes)]],
    );
    return new Map(rows.map(({ scope, record }) => [scope, record]));
  });
  private readonly claimsOf = batchedQuery((queries: readonly ClaimQuery[]) =>
    tree.claims(this.sql, {
      names: queries.flatMap(({ names }) => names),
      paths: queries.flatMap(({ paths = [] }) => paths),
    }),
  );

  constructor(protected readonly sql: Sql) {}

  get usage(): PostgresUsageReader {
    return new PostgresUsageReader(this.sql);
  }

  async histories(
    subjects: readonly string[],
    abridged: readonly string[] = [],
  ): Promise<VersionHistory[]> {
    const short = new Set(abridged);
    const asked = subjects.map((subject) => ({ subject, isAbridged: short.has(subject) }));
    const found = await this.historiesOf(asked);
    return subjects.map((subject) => found.get(subject) ?? emptyHistory(subject));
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
    return tree.versionsAtPath(this.sql, paths);
  }

  async claims(query: ClaimQuery): Promise<Claims> {
    if (query.declaredBy?.length) return tree.claims(this.sql, query);
    return tree.claimsFor(query, await this.claimsOf([query]));
  }

  treeFiles(subjects: readonly string[]): Promise<LinkedFile[]> {
    return tree.treeFiles(this.sql, subjects);
  }

  treeImporters(subjects: readonly string[]): Promise<string[]> {
    return tree.treeImporters(this.sql, subjects);
  }

  storedTexts(subjects: readonly string[]): Promise<StoredText[]> {
    return tree.storedTexts(this.sql, subjects);
  }

  moduleFiles(module: string, contexts: readonly string[]): Promise<TreeFile[]> {
    return tree.moduleFiles(this.sql, module, contexts);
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
         v.proposal_id AS "proposalId", s.namesake AS "caseCollisionIndex", ${IS_RETIRED} AS retired
       FROM versions v JOIN subjects s ON s.name = v.subject
       WHERE v.state = 'published' AND (v.subject, v.version) > ($1, $2)
       ORDER BY v.subject, v.version LIMIT $3`,
      [after?.subject ?? '', after?.version ?? 0, limit ?? null],
    );
  }

  async proposals(query: ProposalQuery): Promise<Proposal[]> {
    const { reach = 'everything', ids, state, subjects, pullNumber, newestFirst, after } = query;
    const changes = 'changes c JOIN subjects s ON s.name = c.subject WHERE c.proposal_id = p.id';
    const rows = await select<Proposal>(
      this.sql,
      ($) => `SELECT p.id, p.uuid, p.state, p.kind, p.title, p.description,
                json_build_object('id', p.proposer_id, 'name', p.proposer_name, 'owner', p.proposer_owner) AS proposer,
                p.request_id AS "requestId", ${PULL} AS pull, p.approvers,
                p.decided_by AS "decidedBy", p.commit, p.findings, p.last_error AS "lastError",
                p.created_at AS "createdAt", p.decided_at AS "decidedAt",
                (SELECT coalesce(json_agg(json_build_object(
                   'action', c.action, 'subject', c.subject, 'version', c.version,
                   'caseCollisionIndex', s.namesake, 'schemaType', c.schema_type, 'findings', c.findings,
                   'breakingReason', c.breaking_reason, 'waivers', c.waivers,
                   'follows', c.follows, 'leavesBehind', c.leaves_behind) ORDER BY c.position), '[]')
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
    return rows.map(withoutUnset);
  }

  mirrorRefusals(keys: readonly VersionKey[]): Promise<(VersionKey & { refusal: string })[]> {
    return select(
      this.sql,
      ($) => `SELECT subject, version, refusal FROM ${$.keys(keys)} k
              JOIN mirror_checks USING (subject, version) JOIN mirror ON enabled WHERE refusal IS NOT NULL`,
    );
  }

  async policyRecords(scopes: readonly string[]): Promise<Map<string, PolicyRecord>> {
    const found = await this.recordsOf(scopes);
    const records = new Map<string, PolicyRecord>();
    for (const scope of scopes) {
      const record = found.get(scope);
      if (record) records.set(scope, record);
    }
    return records;
  }
}

/** The optional members are absent, not null, where they are not set. */
function withoutUnset({
  proposer: { owner, ...proposer },
  changes,
  ...proposal
}: Proposal): Proposal {
  return {
    ...proposal,
    proposer: { ...proposer, ...(owner && { owner }) },
    changes: changes.map(({ follows, leavesBehind, ...change }) => ({
      ...change,
      ...(follows && { follows }),
      ...(leavesBehind && { leavesBehind }),
    })),
  };
}
