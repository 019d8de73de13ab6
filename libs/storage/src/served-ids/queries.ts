import { Any } from 'typeorm';
import { CacheTag, type Contract, type PolicyRecord } from '#libs/registry';
import type { Database } from '../database/index.js';
import { proposalLink, VERSION } from '../registry/columns.js';
import { PolicyEntity } from '../registry/policy.entity.js';
import { select, type Parameters } from '../registry/sql.js';

export interface SchemaId {
  context: string;
  id: number;
}

export type VersionRow = Contract & SchemaId & { lastId: number };

/** What a row takes in memory besides its two texts. */
const ROW_BYTES = 1500;

/** OFFSET keeps to the index. PostgreSQL would expect many ids, and read the whole table. */
const WITH_WANTED_ID = `CROSS JOIN LATERAL (
  SELECT * FROM versions WHERE (context, schema_id) = (wanted.context, wanted.id) OFFSET 0) v`;

export const tagOf = ({ context, id }: SchemaId): string => CacheTag.id(context, id);

/** Undefined for a tag of another kind. No context has a colon in its name. */
export function idOf(tag: string): SchemaId | undefined {
  const [, context = '', number] = tag.split(':');
  const id = { context, id: Number(number) };
  return tagOf(id) === tag ? id : undefined;
}

function idTable($: Parameters, ids: readonly SchemaId[]): string {
  const contexts = $.add(
    ids.map(({ context }) => context),
    'text[]',
  );
  return `SELECT * FROM unnest(${contexts}, ${$.add(
    ids.map(({ id }) => id),
    'integer[]',
  )})`;
}

/** Every version that has one of these ids, or the id of something that they import. */
export function versionsWithImports(
  database: Database,
  ids: readonly SchemaId[],
): Promise<VersionRow[]> {
  return select(
    database,
    ($) => `WITH RECURSIVE wanted AS (
              SELECT context COLLATE "C", id FROM (${idTable($, ids)}) AS given (context, id)
              UNION SELECT target.context, target.schema_id FROM wanted
              ${WITH_WANTED_ID} JOIN version_references r USING (subject, version)
              JOIN versions target
                ON (target.subject, target.version) = (r.target_subject, r.target_version))
            SELECT ${VERSION}, ${proposalLink('v.proposal_id')} AS proposal, v.context,
              c.last_schema_id AS "lastId"
            FROM wanted ${WITH_WANTED_ID}
            JOIN contexts c ON c.name = v.context
            ORDER BY v.published_at, v.subject, v.version`,
  );
}

/** The ids likeliest to be asked for that fit in `bytes`: each subject's latest, then the newest. */
export function idsInUse(
  database: Database,
  bytes: number,
  among?: readonly SchemaId[],
): Promise<SchemaId[]> {
  return select(
    database,
    ($) => `WITH ranked AS (
              SELECT context, schema_id AS id, published_at,
                octet_length(text) + octet_length(canonical) + ${ROW_BYTES} AS bytes,
                state = 'published' AND version = max(version) FILTER (WHERE state = 'published')
                  OVER (PARTITION BY subject) AS is_latest
              FROM versions WHERE schema_id IS NOT NULL
                ${among ? `AND (context, schema_id) IN (${idTable($, among)})` : ''}
            ), summed AS (
              SELECT context, id, sum(sum(bytes)) OVER (
                ORDER BY bool_or(is_latest) DESC, max(published_at) DESC, context, id) AS total
              FROM ranked GROUP BY context, id
            )
            SELECT context, id FROM summed WHERE total <= ${$.add(bytes, 'numeric')} ORDER BY total`,
  );
}

export async function policyRecords(
  database: Database,
  among?: string[],
): Promise<[string, PolicyRecord][]> {
  const where = among && { scope: Any(among) };
  const rows = await database.run((manager) => manager.getRepository(PolicyEntity).find({ where }));
  return rows.map(({ scope, record }) => [scope, record]);
}

export async function subjectsWithIds(database: Database, among?: string[]): Promise<string[]> {
  const rows = await select<{ subject: string }>(
    database,
    ($) => `SELECT DISTINCT subject FROM versions WHERE schema_id IS NOT NULL
            AND ${$.when(among, 'text[]', (names) => `subject = ANY(${names})`)}`,
  );
  return rows.map(({ subject }) => subject);
}
