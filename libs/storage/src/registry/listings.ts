import type { CatalogueQuery, CatalogueRow, SubjectQuery } from '#libs/registry';
import { IS_RETIRED } from './columns.js';
import { escapeLike, select, type Parameters, type Sql } from './sql.js';

const MATCHES_SHOWN = 5;

function subjectFilter($: Parameters, { reach, context, prefix, after }: SubjectQuery): string {
  return [
    $.within(reach, 's'),
    $.when(context, 'text', (name) => `s.context = ${name}`),
    $.when(prefix, 'text', (start) => `starts_with(s.name, ${start})`),
    $.when(after, 'text', (name) => `s.name > ${name}`),
  ].join(' AND ');
}

export async function listSubjects(sql: Sql, query: SubjectQuery): Promise<string[]> {
  const rows = await select<{ name: string }>(
    sql,
    ($) => `SELECT s.name FROM subjects s
            WHERE ${subjectFilter($, query)}
              AND EXISTS (SELECT FROM versions v WHERE v.subject = s.name AND v.state = 'published')
            ORDER BY s.name ${$.limit(query.limit)}`,
  );
  return rows.map(({ name }) => name);
}

export function searchCatalogue(sql: Sql, query: CatalogueQuery): Promise<CatalogueRow[]> {
  return select(sql, ($) => {
    const like = $.add(query.text ? `%${escapeLike(query.text)}%` : null, 'text');
    // The "C" collation of names would fold only ASCII letters.
    return `SELECT s.name AS subject, s.context, v.version, v.is_latest AS "isLatest", v.path, v.semver,
              v.schema_type AS "schemaType", v.schema_id AS id, v.deprecation IS NOT NULL AS deprecated,
              ${IS_RETIRED} AS retired,
              ARRAY(SELECT DISTINCT proposal_id FROM changes c
                    WHERE c.open AND c.subject = s.name ORDER BY 1) AS "openProposals",
              ARRAY(SELECT symbol FROM string_to_table(v.symbols, E'\\n') AS symbol
                    WHERE ${like} IS NOT NULL AND symbol ILIKE ${like} LIMIT ${MATCHES_SHOWN}) AS matches
            FROM subjects s CROSS JOIN LATERAL (
              SELECT version, path, semver, schema_type, schema_id, deprecation, symbols,
                state = 'published' AND NOT disabled AS is_latest
              FROM versions WHERE subject = s.name AND state IN ('published', 'pending')
              ORDER BY is_latest DESC, version DESC LIMIT 1) v
            WHERE ${subjectFilter($, query)}
              AND (${like} IS NULL OR s.name COLLATE "default" ILIKE ${like} OR v.symbols ILIKE ${like})
            ORDER BY s.name ${$.limit(query.limit)}`;
  });
}
