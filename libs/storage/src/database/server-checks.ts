import { StorageError } from './errors.js';
import type { Session } from './session.js';

// Each check throws a StorageError that says what to change.

const OLDEST_SERVER = 14;

export const READ_ONLY_ADVICE =
  'Name the primary in POSTGRES_HOST or DATABASE_URL, and keep default_transaction_read_only off.';

interface Privileges {
  user: string;
  schema: string | null;
  mayCreate: boolean | null;
  mayCreateTemporary: boolean;
  unusableTable: string | null;
}

const PRIVILEGES = `
  SELECT quote_ident(current_user) AS user, quote_ident(current_schema()) AS schema,
    has_schema_privilege(current_schema(), 'CREATE') AS "mayCreate",
    has_database_privilege(current_database(), 'TEMPORARY') AS "mayCreateTemporary",
    (SELECT min(relname::text) FROM pg_class, unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) AS privilege
     WHERE relname IN ('registry', 'contexts', 'subjects', 'versions', 'proposals', 'outbox')
       AND pg_table_is_visible(oid) AND NOT has_table_privilege(oid, privilege)) AS "unusableTable"`;

export async function checkServer(session: Session): Promise<void> {
  const { major, encoding } = await rowOf<{ major: number; encoding: string }>(
    session,
    `SELECT current_setting('server_version_num')::int / 10000 AS major,
            current_setting('server_encoding') AS encoding`,
  );
  if (major < OLDEST_SERVER) {
    throw new StorageError(`PostgreSQL ${major} is too old. Use ${OLDEST_SERVER} or later.`);
  }
  if (encoding !== 'UTF8') {
    throw new StorageError(`The database is in ${encoding}. Create it with ENCODING 'UTF8'.`);
  }
}

export function checkTakesWrites({ isReadOnly, host, port }: Session): void {
  if (!isReadOnly) return;
  throw new StorageError(
    `PostgreSQL at ${host}:${port} is read-only, as a standby is. ${READ_ONLY_ADVICE}`,
  );
}

export async function checkMayCreateDatabase(session: Session, name: string): Promise<void> {
  checkTakesWrites(session);
  const { mayCreate } = await rowOf<{ mayCreate: boolean }>(
    session,
    'SELECT rolcreatedb OR rolsuper AS "mayCreate" FROM pg_roles WHERE rolname = current_user',
  );
  if (mayCreate) return;
  throw new StorageError(
    `The database "${name}" does not exist, and this user may not create it. Create it with this user as its owner.`,
  );
}

export async function checkPrivileges(
  session: Session,
  { isMigrationDue }: { isMigrationDue: boolean },
): Promise<void> {
  const { user, schema, ...privileges } = await rowOf<Privileges>(session, PRIVILEGES);
  if (schema === null) {
    throw new StorageError(
      `The search_path names no schema that ${user} may use. Create that schema, and grant USAGE and CREATE on it.`,
    );
  }
  if (isMigrationDue && !privileges.mayCreate) {
    throw new StorageError(
      `The user ${user} may not create tables. Run: GRANT CREATE ON SCHEMA ${schema} TO ${user}`,
    );
  }
  if (privileges.unusableTable !== null) {
    throw new StorageError(
      `The user ${user} may not read and write the table ${privileges.unusableTable}. Make that user the owner of the registry's tables.`,
    );
  }
  if (!privileges.mayCreateTemporary) {
    throw new StorageError(
      `The user ${user} may not create temporary tables, which a restore needs. Grant it TEMPORARY on the database.`,
    );
  }
}

async function rowOf<Row extends object>(session: Session, sql: string): Promise<Row> {
  return (await session.query<Row>(sql)).rows[0] as Row;
}
