import { execFileSync } from 'node:child_process';
import { removeFolder } from './folders.js';
import { newFolder } from './installation.js';
import { connect, type PrivatePostgres } from './postgres.js';

/** A copy of a server's files, as a backup tool takes it. */
export interface Snapshot {
  /** The server must be stopped, and stays so. */
  putBack(): void;
  remove(): void;
}

/** Stops the server for as long as the copy takes. After `kill` the copy needs crash recovery. */
export async function takeSnapshot(
  postgres: PrivatePostgres,
  ending: 'stop' | 'kill' = 'stop',
): Promise<Snapshot> {
  const [{ data_directory: data }] = await queryOn(postgres, 'SHOW data_directory', 'postgres');
  const copy = newFolder();
  await postgres[ending]();
  execFileSync('cp', ['-a', data, copy]);
  await postgres.restart();
  return {
    putBack() {
      removeFolder(data);
      execFileSync('cp', ['-a', copy, data]);
    },
    remove: () => removeFolder(copy),
  };
}

export async function queryOn(
  { settings }: Pick<PrivatePostgres, 'settings'>,
  sql: string,
  database = settings.database,
) {
  const client = await connect({ ...settings, database });
  return (await client.query(sql).finally(() => client.end())).rows;
}
