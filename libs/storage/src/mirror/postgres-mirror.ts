import { In } from 'typeorm';
import type { MirrorSettings } from '#libs/config';
import type { MirroredVersion, MirrorStore, PendingCheck, UnapprovedVersion } from '#libs/mirror';
import type { Database } from '../database/index.js';
import {
  MirrorCheckEntity,
  MirroredVersionEntity,
  MirrorEntity,
  UnapprovedVersionEntity,
} from './mirror.entity.js';

const OWN_VERSION = `(v.subject, v.version, v.schema_id) = (m.subject, m.version, m.schema_id)`;

export const MIRRORED = `
  SELECT m.subject, m.version, m.schema_id AS id, coalesce(v.state, 'erased') AS state, m.held,
    m.target_id AS "targetId", m.target_version AS "targetVersion", m.due_since AS "dueSince",
    m.error, m.refused, m.failures, m.retry_at AS "retryAt"
  FROM mirror_versions m LEFT JOIN versions v ON ${OWN_VERSION}`;

// What is due follows from the versions themselves, so no writer of them can forget the mirror.
const NOTE_DUE = `
  WITH added AS (
    INSERT INTO mirror_versions (subject, version, schema_id, due_since)
    SELECT subject, version, schema_id, greatest(published_at, (SELECT started_at FROM mirror))
    FROM versions v
    WHERE (state = 'published' OR $1 AND state = 'deleted')
      AND NOT EXISTS (SELECT FROM mirror_versions m WHERE ${OWN_VERSION})
  )
  UPDATE mirror_versions SET due_since = now()
  WHERE (subject, version, schema_id) IN (
    SELECT m.subject, m.version, m.schema_id FROM mirror_versions m LEFT JOIN versions v ON ${OWN_VERSION}
    WHERE m.due_since IS NULL AND (m.held = 'live') <> (v.state IS NOT DISTINCT FROM 'published'))`;

// A check is out of date once the subject, or one that it imports, has changed in the other registry.
const UNCHECKED = `
  WITH pending AS (
    SELECT v.subject, v.version, v.proposal_id AS "proposalId", v.identity || (
      SELECT ' ' || count(*) || ' ' || coalesce(sum(target_version), 0) FROM mirror_versions m
      WHERE m.held = 'live' AND m.subject = ANY (v.subject || ARRAY(
        SELECT target_subject FROM version_references r WHERE (r.subject, r.version) = (v.subject, v.version)))
    ) AS stamp
    FROM changes c JOIN versions v USING (subject, version) WHERE c.open AND v.state = 'pending'
  ), decided AS (
    DELETE FROM mirror_checks WHERE (subject, version) NOT IN (SELECT subject, version FROM pending)
  )
  SELECT p.* FROM pending p LEFT JOIN mirror_checks c USING (subject, version)
  WHERE c.stamp IS DISTINCT FROM p.stamp`;

export class PostgresMirror implements MirrorStore {
  constructor(private readonly database: Database) {}

  /** Notes which registry is mirrored to, if any. What is known of another one is dropped. */
  bind(settings: MirrorSettings | undefined): Promise<void> {
    return this.database.transaction(async ({ manager }) => {
      const known = await manager.findOneBy(MirrorEntity, { singleton: true });
      if (settings === undefined || (known?.url === settings.url && known.mode === settings.mode)) {
        if (known) await manager.update(MirrorEntity, { singleton: true }, { enabled: !!settings });
        return;
      }
      for (const table of [MirroredVersionEntity, MirrorCheckEntity, UnapprovedVersionEntity]) {
        await manager.deleteAll(table);
      }
      const { url, mode } = settings;
      const fresh = { enabled: true, startedAt: new Date(), error: null, scannedAt: null };
      await manager.upsert(MirrorEntity, { singleton: true, url, mode, ...fresh }, ['singleton']);
    });
  }

  async due(withDeleted: boolean): Promise<MirroredVersion[]> {
    await this.database.query(NOTE_DUE, [withDeleted]);
    return this.database.query(
      `${MIRRORED} WHERE m.due_since IS NOT NULL ORDER BY v.published_at, m.schema_id, m.version`,
    );
  }

  async ofSubjects(subjects: readonly string[]): Promise<MirroredVersion[]> {
    if (subjects.length === 0) return [];
    return this.database.query(
      `${MIRRORED} WHERE m.subject = ANY($1) ORDER BY m.version, v.state NULLS FIRST`,
      [subjects],
    );
  }

  live(): Promise<MirroredVersion[]> {
    return this.database.query(`${MIRRORED} WHERE m.held = 'live'`);
  }

  save({ subject, version, id, state, ...values }: MirroredVersion): Promise<void> {
    return this.database.run(async (manager) => {
      await manager.update(MirroredVersionEntity, { subject, version, id }, values);
      if (values.targetVersion === null) return;
      await manager.delete(UnapprovedVersionEntity, { subject, version: values.targetVersion });
    });
  }

  uncheckedPending(): Promise<PendingCheck[]> {
    return this.database.query(UNCHECKED);
  }

  saveCheck({ subject, version, stamp }: PendingCheck, refusal: string | null): Promise<boolean> {
    return this.database.run(async (manager) => {
      const before = await manager.findOneBy(MirrorCheckEntity, { subject, version });
      await manager.upsert(MirrorCheckEntity, { subject, version, stamp, refusal }, [
        'subject',
        'version',
      ]);
      return refusal !== (before?.refusal ?? null);
    });
  }

  unapproved(subjects?: readonly string[]): Promise<UnapprovedVersion[]> {
    const where = subjects && { subject: In(subjects) };
    return this.database.run((manager) => manager.find(UnapprovedVersionEntity, { where }));
  }

  replaceUnapproved(versions: readonly UnapprovedVersion[]): Promise<void> {
    return this.database.transaction(async (tx) => {
      await tx.manager.deleteAll(UnapprovedVersionEntity);
      await tx.query(
        'INSERT INTO mirror_unapproved SELECT * FROM unnest($1::text[], $2::integer[], $3::json[])',
        [
          versions.map(({ subject }) => subject),
          versions.map(({ version }) => version),
          versions.map(({ content }) => JSON.stringify(content)),
        ],
      );
      await tx.manager.update(MirrorEntity, { singleton: true }, { scannedAt: new Date() });
    });
  }

  async noteError(error: string | null): Promise<void> {
    await this.database.query('UPDATE mirror SET error = $1 WHERE error IS DISTINCT FROM $1', [
      error,
    ]);
  }
}
