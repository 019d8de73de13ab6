import {
  contextOf,
  type ClaimQuery,
  type Claims,
  type LinkedFile,
  type PathQuery,
  type StoredText,
  type TreeFile,
  type VersionAtPath,
} from '#libs/registry';
import { prepared } from '../database/index.js';
import { IS_RETIRED, REFERENCES } from './columns.js';
import { select, type Parameters, type Sql } from './sql.js';

/** Many topics may carry one message, and a check must not grow with their number. */
const DECLARERS_A_NAME = 10;
/** As `top_level_names` cuts them. */
const LONGEST_NAME = 512;

const SERVED = `state = 'published' AND NOT disabled`;
const LATEST_NUMBER = `(SELECT max(version) FROM versions WHERE subject = s.name AND ${SERVED})`;

/** Joins `v`, the latest version of the subject `s`. */
const LATEST = `CROSS JOIN LATERAL (
  SELECT subject, version, path, schema_type, digest, fingerprint FROM versions
  WHERE subject = s.name AND ${SERVED} ORDER BY version DESC LIMIT 1) v`;

const FILE = `v.subject, v.version, v.path, v.schema_type AS "schemaType", v.digest, v.fingerprint,
  ${IS_RETIRED} AS retired, s.module`;

/** A row for each path, subject and state. `since` is when the subject first published there. */
function atPaths($: Parameters, paths: readonly PathQuery[]): string {
  const columns = (['context', 'path', 'schemaType'] as const).map((key) =>
    $.add(
      paths.map((query) => query[key]),
      'text[]',
    ),
  );
  return `(SELECT context, path, schema_type, subject, state, max(version) AS version,
             min(published_at) AS since
           FROM unnest(${columns.join()}) AS wanted (context, path, schema_type)
           JOIN versions USING (context, path, schema_type)
           WHERE state IN ('published', 'pending') AND NOT disabled GROUP BY 1, 2, 3, 4, 5)`;
}

export function versionsAtPath(sql: Sql, paths: readonly PathQuery[]): Promise<VersionAtPath[]> {
  return select(
    sql,
    ($) => `SELECT p.context, p.path, p.schema_type AS "schemaType", p.subject, p.state,
              p.version, p.since
            FROM ${atPaths($, paths)} p JOIN subjects s ON s.name = p.subject
            ORDER BY ${IS_RETIRED}, p.version IS DISTINCT FROM ${LATEST_NUMBER}, p.since, p.subject`,
  );
}

/** One statement for both questions, since every new version asks them. */
export async function claims(sql: Sql, query: ClaimQuery): Promise<Claims> {
  const { names, declaredBy = [], paths = [] } = query;
  const [row] = await select<Claims>(sql, ($) => {
    const contexts = names.map(({ context }) => context);
    const keys = names.map(({ name }) => name.slice(0, LONGEST_NAME));
    const own = $.add(declaredBy, 'text[]');
    return prepared(`WITH wanted AS (
              SELECT context COLLATE "C", name COLLATE "C"
              FROM unnest(${$.add(contexts, 'text[]')}, ${$.add(keys, 'text[]')}) AS w (context, name)
              UNION SELECT context, name FROM declarations WHERE cardinality(${own}) > 0
              GROUP BY 1, 2 HAVING count(*) > 1 AND bool_or(subject = ANY(${own}))
            ), found AS (
              SELECT d.subject, array_agg(w.name) AS names FROM wanted w CROSS JOIN LATERAL (
                SELECT subject FROM declarations d
                WHERE (d.context, d.name) = (w.context, w.name) AND d.subject <> ALL(${own})
                  AND (SELECT true FROM versions WHERE subject = d.subject AND ${SERVED} LIMIT 1)
                ORDER BY subject LIMIT ${DECLARERS_A_NAME}) d
              GROUP BY 1
            )
            SELECT
              (SELECT coalesce(json_agg(f), '[]') FROM (
                 SELECT ${FILE}, found.names FROM found JOIN subjects s ON s.name = found.subject
                 ${LATEST} ORDER BY s.name) f) AS declarers,
              (SELECT coalesce(json_agg(f), '[]') FROM (
                 SELECT ${FILE} FROM ${atPaths($, paths)} p JOIN subjects s ON s.name = p.subject
                 ${LATEST} WHERE v.version = p.version AND NOT ${IS_RETIRED}
                 ORDER BY p.since, p.subject) f) AS holders`);
  });
  return row as Claims;
}

/** The part of `all` that answers `query`. */
export function claimsFor({ names, paths = [] }: ClaimQuery, all: Claims): Claims {
  const asked = new Set(names.map((one) => `${one.context} ${one.name.slice(0, LONGEST_NAME)}`));
  const places = new Set(paths.map((one) => `${one.context} ${one.schemaType} ${one.path}`));
  return {
    declarers: all.declarers.flatMap((file) => {
      const own = file.names.filter((name) => asked.has(`${contextOf(file.subject)} ${name}`));
      return own.length > 0 ? { ...file, names: own } : [];
    }),
    holders: all.holders.filter(({ subject, schemaType, path }) =>
      places.has(`${contextOf(subject)} ${schemaType} ${path}`),
    ),
  };
}

export function treeFiles(sql: Sql, subjects: readonly string[]): Promise<LinkedFile[]> {
  return sql.query(
    `WITH RECURSIVE wanted (name) AS (
       SELECT unnest($1::text[]) COLLATE "C"
       UNION SELECT r.target_subject FROM wanted s ${LATEST}
       JOIN version_references r ON (r.subject, r.version) = (v.subject, v.version))
     SELECT ${FILE}, ${REFERENCES} FROM wanted JOIN subjects s USING (name) ${LATEST}`,
    [subjects],
  );
}

export async function treeImporters(sql: Sql, subjects: readonly string[]): Promise<string[]> {
  const rows = await sql.query<{ name: string }>(
    `WITH RECURSIVE found (name) AS (
       SELECT unnest($1::text[]) COLLATE "C"
       UNION SELECT s.name FROM found
       JOIN version_references r ON r.target_subject = found.name
       JOIN subjects s ON s.name = r.subject
       WHERE r.version = ${LATEST_NUMBER} AND NOT ${IS_RETIRED})
     SELECT name FROM found WHERE name <> ALL($1) ORDER BY name`,
    [subjects],
  );
  return rows.map(({ name }) => name);
}

export function storedTexts(sql: Sql, subjects: readonly string[]): Promise<StoredText[]> {
  return sql.query(
    `SELECT v.subject, v.version, v.path, v.schema_type AS "schemaType", s.module, ${REFERENCES},
       v.state, v.semver, v.findings, v.proposal_id AS "proposalId",
       encode(sha256(convert_to(v.text, 'UTF8')), 'hex') AS sha256, octet_length(v.text) AS bytes,
       NOT ${IS_RETIRED} AND NOT EXISTS (SELECT FROM changes WHERE subject = s.name AND open)
         AND v.state = 'published' AS "isCurrent"
     FROM subjects s CROSS JOIN LATERAL (
       SELECT ${LATEST_NUMBER} AS version
       UNION SELECT version FROM changes WHERE subject = s.name AND open AND action = 'add') wanted
     JOIN versions v ON (v.subject, v.version) = (s.name, wanted.version)
     WHERE s.name = ANY($1)`,
    [subjects],
  );
}

export function moduleFiles(
  sql: Sql,
  module: string,
  contexts: readonly string[],
): Promise<TreeFile[]> {
  return sql.query(
    `SELECT ${FILE} FROM subjects s ${LATEST}
     WHERE s.module = $1 AND s.context = ANY($2) ORDER BY s.name`,
    [module, contexts],
  );
}
