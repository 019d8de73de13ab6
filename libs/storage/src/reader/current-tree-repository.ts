import { In, MoreThan } from 'typeorm';
import type { Version, VersionKey } from '#libs/registry';
import type { TreeContract, TreeQuery, TreeSource } from '#libs/review';
import type { Database } from '../database/index.js';
import { REFERENCES } from '../registry/columns.js';
import { PostgresStore } from '../registry/postgres-store.js';
import { VersionEntity } from '../registry/version.entity.js';

const KEYS = (parameter: string): string =>
  `(SELECT subject, version FROM json_to_recordset(${parameter}) AS key (subject text, version integer))`;

const CURRENT = `
  SELECT v.subject, v.version, v.schema_type AS "schemaType", v.path, ${REFERENCES},
    s.namesake AS "caseCollisionIndex",
    (SELECT min(published_at) FROM versions WHERE subject = v.subject AND path = v.path) AS "pathSince"
  FROM subjects s, LATERAL (
    SELECT subject, version, schema_type, path FROM versions
    WHERE subject = s.name AND version > coalesce(s.retired_version, 0)
      AND (state = 'published' OR (subject, version) IN ${KEYS('$3')})
      AND (subject, version) NOT IN ${KEYS('$4')}
    ORDER BY version DESC LIMIT 1
  ) v
  WHERE ($1::text[] IS NULL OR s.context = ANY($1)) AND ($2::text[] IS NULL OR s.name = ANY($2))`;

/** The current tree, as it is and as a proposal would leave it. */
export class CurrentTreeRepository implements TreeSource {
  constructor(private readonly database: Database) {}

  current({ contexts, subjects, added = [], deleted = [] }: TreeQuery): Promise<TreeContract[]> {
    const keys = [added, deleted].map((some) => JSON.stringify(some, ['subject', 'version']));
    return this.database.query(CURRENT, [contexts ?? null, subjects ?? null, ...keys]);
  }

  versions(keys: readonly VersionKey[]): Promise<Version[]> {
    return new PostgresStore(this.database).reader.contracts(keys);
  }

  async laterTexts({ subject, version }: VersionKey): Promise<string[]> {
    const where = { subject, version: MoreThan(version), state: In(['published', 'deleted']) };
    const rows = await this.database.run((manager) =>
      manager.find(VersionEntity, { select: { text: true }, where }),
    );
    return rows.map(({ text }) => text);
  }
}
