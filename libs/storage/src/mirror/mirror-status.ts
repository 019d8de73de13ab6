import type { MirroredVersion } from '#libs/mirror';
import type { VersionKey } from '#libs/registry';
import type { Database } from '../database/index.js';
import { MirrorEntity } from './mirror.entity.js';
import { MIRRORED } from './postgres-mirror.js';

export interface MirrorStatus extends Pick<MirrorEntity, 'url' | 'mode' | 'error' | 'scannedAt'> {
  /** How many versions are live there. */
  mirrored: number;
  /** How many registrations and deletions are still to be made, refused ones included. */
  waiting: number;
  /** The age of the oldest of those. */
  lagSeconds: number;
  refusals: MirroredVersion[];
  /** With the other registry's version numbers. */
  unapproved: VersionKey[];
}

// A version that no reader has noted yet waits too.
const COUNTS = `
  SELECT count(*)::integer AS waiting,
    coalesce(round(extract(epoch FROM now() - min(since))), 0)::integer AS "lagSeconds",
    (SELECT count(*)::integer FROM mirror_versions WHERE held = 'live') AS mirrored
  FROM (
    SELECT coalesce(m.due_since, CASE WHEN m.held IS NULL THEN greatest(v.published_at, $1) ELSE now() END) AS since
    FROM versions v FULL JOIN mirror_versions m ON v.subject = m.subject AND v.version = m.version AND v.schema_id = m.schema_id
    WHERE m.due_since IS NOT NULL
      OR (m.held IS NOT DISTINCT FROM 'live') <> (v.state IS NOT DISTINCT FROM 'published')
  ) due`;

/** Undefined where no reader has a mirror set. */
export async function readMirrorStatus(database: Database): Promise<MirrorStatus | undefined> {
  const mirror = await database.run((manager) =>
    manager.findOneBy(MirrorEntity, { enabled: true }),
  );
  if (mirror === null) return undefined;
  const { url, mode, error, scannedAt, startedAt } = mirror;
  type Counts = Pick<MirrorStatus, 'mirrored' | 'waiting' | 'lagSeconds'>;
  const [counts] = (await database.query<Counts>(COUNTS, [startedAt])) as [Counts];
  const refusals = await database.query<MirroredVersion>(
    `${MIRRORED} WHERE m.due_since IS NOT NULL AND m.refused ORDER BY 1, 2`,
  );
  const unapproved = await database.query<VersionKey>(
    'SELECT subject, version FROM mirror_unapproved ORDER BY 1, 2',
  );
  return { url, mode, error, scannedAt, ...counts, refusals, unapproved };
}
