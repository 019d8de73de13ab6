import type { VersionEntry, VersionHistory } from '#libs/registry';
import { prepared } from '../database/index.js';
import { IS_RETIRED, OPEN_CHANGE } from './columns.js';
import type { Sql } from './sql.js';

export interface HistoryQuery {
  subject: string;
  isAbridged: boolean;
}

type Row = Omit<VersionHistory, 'entries'> & (VersionEntry | { version: null });

/** Where the abridged history of the subject `s` begins. */
const FIRST_CURRENT = `least(
  (SELECT coalesce(max(version), 0) FROM versions
   WHERE subject = s.name AND state = 'published' AND NOT disabled),
  (SELECT min(version) FROM changes WHERE subject = s.name AND open))`;

// OFFSET has `first` worked out once for a subject, whichever way the join is planned.
const HISTORIES = prepared(`
  SELECT s.name AS subject, s.namesake AS "caseCollisionIndex", s.last_version AS "lastVersion",
    s.retired, s.imported AS "isImported", s.module, v.version, v.state, v.semver, v.digest,
    v.fingerprint, v.disabled, v.deprecation, v.path, v.metadata, v.rule_set AS "ruleSet",
    CASE WHEN c.open THEN json_build_object('action', c.action, 'proposalId', c.proposal_id) END AS open
  FROM (SELECT s.*, ${IS_RETIRED} AS retired,
          (SELECT true FROM version_references WHERE target_subject = s.name LIMIT 1) IS TRUE AS imported,
          CASE WHEN s.name = ANY($2::text[]) THEN 0 ELSE ${FIRST_CURRENT} END AS first
        FROM subjects s WHERE s.name = ANY($1::text[]) OFFSET 0) s
  LEFT JOIN versions v ON v.subject = s.name AND v.version >= s.first ${OPEN_CHANGE}
  ORDER BY v.version`);

/** By subject, of those that exist. One that is also asked for whole comes whole. */
export async function histories(
  sql: Sql,
  asked: readonly HistoryQuery[],
): Promise<Map<string, VersionHistory>> {
  const lists = [asked, asked.filter(({ isAbridged }) => !isAbridged)];
  const subjects = lists.map((list) => list.map(({ subject }) => subject));
  const found = new Map<string, VersionHistory>();
  for (const row of await sql.query<Row>(HISTORIES, subjects)) {
    const { subject, caseCollisionIndex, lastVersion, retired, isImported, module } = row;
    const history = found.get(subject) ?? {
      subject,
      caseCollisionIndex,
      lastVersion,
      retired,
      isImported,
      module,
      entries: [],
    };
    found.set(subject, history);
    if (row.version !== null) history.entries.push(row);
  }
  return found;
}

export function emptyHistory(subject: string): VersionHistory {
  const unused = { caseCollisionIndex: 0, lastVersion: 0, retired: false, module: null };
  return { subject, ...unused, isImported: false, entries: [] };
}
