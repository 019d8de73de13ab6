import { LessThan } from 'typeorm';
import {
  CLIENTS_PER_CALLER,
  OTHER_CLIENTS,
  type RecordedUsage,
  type UsageWriter,
} from '#libs/registry';
import type { Database } from '../database/index.js';
import { UsageEntity } from './usage.entity.js';

// The join drops what is gone or was never stored, such as a built-in file. Rows are written in one
// order, so that replicas do not deadlock.
const SAVE = `
  WITH seen AS (
    SELECT * FROM json_to_recordset($1) AS s (subject text, version integer, role text, "callerId" text,
      client text, caller text, owner text, "byIdAlone" boolean, "firstSeenAt" timestamptz, "lastSeenAt" timestamptz)
  ), new_names AS (
    SELECT "callerId", client, row_number() OVER (PARTITION BY "callerId" ORDER BY client) AS place
    FROM (SELECT DISTINCT "callerId", client FROM seen) s
    WHERE NOT EXISTS (SELECT FROM usage u WHERE (u.caller_id, u.client) = (s."callerId", s.client))
  ), taken AS MATERIALIZED (
    SELECT "callerId", (SELECT count(DISTINCT client) FROM usage WHERE caller_id = "callerId") AS names
    FROM new_names WHERE place = 1
  ), excess AS (
    SELECT "callerId", client, $3::text AS name FROM new_names JOIN taken USING ("callerId")
    WHERE names + place > $2
  )
  INSERT INTO usage AS u
  SELECT v.subject, v.version, s.role, s."callerId", coalesce(excess.name, s.client),
    max(s.caller), max(s.owner), min(s."firstSeenAt"), max(s."lastSeenAt")
  FROM seen s LEFT JOIN excess USING ("callerId", client)
  JOIN versions asked ON (asked.subject, asked.version) = (s.subject, s.version)
  JOIN versions v ON (v.context, v.schema_id) = (asked.context, asked.schema_id)
    AND (s."byIdAlone" OR (v.subject, v.version) = (s.subject, s.version))
  GROUP BY 1, 2, 3, 4, 5 ORDER BY 1, 2, 3, 4, 5
  ON CONFLICT (subject, version, role, caller_id, client) DO UPDATE
  SET caller = excluded.caller, owner = excluded.owner,
    first_seen_at = least(u.first_seen_at, excluded.first_seen_at),
    last_seen_at = greatest(u.last_seen_at, excluded.last_seen_at)`;

export class PostgresUsageWriter implements UsageWriter {
  constructor(private readonly database: Database) {}

  async save(batch: readonly RecordedUsage[]): Promise<void> {
    await this.database.query(SAVE, [JSON.stringify(batch), CLIENTS_PER_CALLER, OTHER_CLIENTS]);
  }

  async removeLastSeenBefore(time: Date): Promise<void> {
    await this.database.transaction((tx) =>
      tx.manager.delete(UsageEntity, { lastSeenAt: LessThan(time) }),
    );
  }
}
