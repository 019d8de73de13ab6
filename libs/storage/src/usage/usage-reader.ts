import type { Usage, UsageQuery, UsageReader, UsageSummary, VersionKey } from '#libs/registry';
import { select, type Sql } from '../registry/sql.js';

export class PostgresUsageReader implements UsageReader {
  constructor(private readonly sql: Sql) {}

  ofVersions(keys: readonly VersionKey[]): Promise<Usage[]> {
    return select(
      this.sql,
      ($) => `SELECT subject, version, client, caller, owner, role,
                first_seen_at AS "firstSeenAt", last_seen_at AS "lastSeenAt"
              FROM ${$.keys(keys)} k JOIN usage USING (subject, version)
              ORDER BY last_seen_at DESC, client, version DESC, role`,
    );
  }

  summaries({ reach, show, since, after, limit }: UsageQuery): Promise<UsageSummary[]> {
    return select(this.sql, ($) => {
      const start = $.add(since, 'timestamptz');
      const clients = (role: string): string =>
        `(count(DISTINCT client) FILTER (WHERE role = '${role}' AND last_seen_at >= ${start}))::integer`;
      const wanted = {
        used: `u."lastSeenAt" >= ${start}`,
        // Nobody has had the time to ask for what was published since.
        unused: `greatest(u."lastSeenAt", v.published_at) < ${start}`,
        deprecated: `u."lastSeenAt" >= ${start} AND v.deprecation IS NOT NULL`,
      }[show];
      return `SELECT v.subject, v.version, v.deprecation IS NOT NULL AS deprecated,
                v.published_at AS "publishedAt", u.*
              FROM versions v JOIN subjects s ON s.name = v.subject,
                LATERAL (SELECT ${clients('producer')} AS producers, ${clients('consumer')} AS consumers,
                           max(last_seen_at) AS "lastSeenAt"
                         FROM usage WHERE (subject, version) = (v.subject, v.version)) u
              WHERE v.state = 'published' AND ${wanted} AND ${$.within(reach, 's')}
                AND (v.subject, v.version) > (${$.add(after?.subject ?? '', 'text')}, ${$.add(after?.version ?? 0, 'integer')})
              ORDER BY v.subject, v.version ${$.limit(limit)}`;
    });
  }
}
