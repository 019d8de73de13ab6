import type { AuditQuery, AuditRecord } from '#libs/auth';
import type { Database } from '../database/index.js';
import { select } from '../registry/sql.js';

// An entry may be about a context's policy, or a subject that is gone, so `subjects` is no help.
const PLACE = `SELECT subject AS name, coalesce(substring(subject FROM '^:(\\.[^:]*):'), '.') AS context`;

export function readAuditTrail(database: Database, query: AuditQuery): Promise<AuditRecord[]> {
  const [beyond, order] = query.newestFirst ? ['<', 'DESC'] : ['>', 'ASC'];
  return select<AuditRecord>(
    database,
    (p) => `
      SELECT id::float8, at, actor, actor_id AS "actorId", action, subject,
             proposal_id AS "proposalId", before, after
      FROM audit, LATERAL (${PLACE}) AS place
      WHERE ${p.within(query.reach, 'place')}
        AND ${p.when(query.subject, 'text', (subject) => `subject = ${subject}`)}
        AND ${p.when(query.actor, 'text', (actor) => `${actor} IN (actor, actor_id)`)}
        AND ${p.when(query.action, 'text', (action) => `action = ${action}`)}
        AND ${p.when(query.proposalId, 'integer', (id) => `proposal_id = ${id}`)}
        AND ${p.when(query.since, 'timestamptz', (since) => `at >= ${since}`)}
        AND ${p.when(query.until, 'timestamptz', (until) => `at < ${until}`)}
        AND ${p.when(query.after, 'bigint', (id) => `id ${beyond} ${id}`)}
      ORDER BY audit.id ${order} ${p.limit(query.limit)}`,
  );
}
