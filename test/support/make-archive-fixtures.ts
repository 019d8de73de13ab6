// Writes test/fixtures/format-1. Once a release has shipped them, they must never be made again:
// a new format gets a new folder. Run: node dist/test/support/make-archive-fixtures.js
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import pg from 'pg';
import { findMigrations } from '../../libs/storage/src/database/discovery.js';
import { decideLocally, FIXTURES, populate, readEverything } from './archive.js';
import { removeFolder } from './folders.js';
import { install } from './installation.js';

/** The migrations' own statements, since pg_dump does not come with the embedded PostgreSQL. */
async function schemaStatements(): Promise<string[]> {
  const statements = [
    'CREATE TABLE contracts_migrations (id serial PRIMARY KEY, timestamp bigint NOT NULL, name varchar NOT NULL)',
  ];
  for (const Migration of await findMigrations()) {
    const migration = new Migration() as { up(runner: object): Promise<void> };
    await migration.up({ query: (sql: string) => statements.push(sql.trim().replace(/;$/, '')) });
  }
  return statements;
}

async function dataStatements(client: pg.Client): Promise<string[]> {
  const column = async (sql: string) =>
    (await client.query({ text: sql, rowMode: 'array' })).rows.flat();
  const tables = await column(
    "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1",
  );
  const statements = ['SET session_replication_role = replica'];
  for (const table of tables) {
    const insert = `INSERT INTO ${table} OVERRIDING SYSTEM VALUE SELECT (%L::${table}).*`;
    const rows = await column(`SELECT format('${insert}', whole) FROM ${table} whole ORDER BY 1`);
    statements.push(`DELETE FROM ${table}`, ...rows);
  }
  const sequences = await column(
    `SELECT format('SELECT setval(%L, %s)', sequencename, last_value) FROM pg_sequences
     WHERE last_value IS NOT NULL ORDER BY 1`,
  );
  return [...statements, ...sequences];
}

const { api, server, database, run, destroy } = await install();
await populate(api, decideLocally(api));
removeFolder(FIXTURES);
assert.equal((await run('backup', path.join(FIXTURES, 'archive'))).status, 0);
const reads = await readEverything(api);
await server.stop();

const client = new pg.Client({ ...database.settings });
await client.connect();
const dump = [...(await schemaStatements()), ...(await dataStatements(client))];
await client.end();
await destroy();
fs.writeFileSync(path.join(FIXTURES, 'database.sql'), `${dump.join(';\n')};\n`);
fs.writeFileSync(path.join(FIXTURES, 'reads.json'), `${JSON.stringify(reads, null, 2)}\n`);
fs.writeFileSync(path.join(FIXTURES, '.gitattributes'), '* -text\n');
process.exit();
