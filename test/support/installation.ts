import path from 'node:path';
import { removeAfterExit, temporaryFolder } from './folders.js';
import { http, type Http } from './http.js';
import { createTestDatabase, type TestDatabase } from './postgres.js';
import { runProduct, startProduct, type Outcome, type Product } from './product.js';

/** A server on a database of its own, which a test can destroy. */
export interface Installation {
  api: Http;
  server: Product;
  database: TestDatabase;
  /** Runs a client command against it. */
  run(...args: string[]): Promise<Outcome>;
  destroy(): Promise<void>;
}

let scratch: string | undefined;
let folders = 0;

/** A path at which nothing is yet. */
export function newFolder(): string {
  if (scratch === undefined) removeAfterExit((scratch = temporaryFolder('archives')));
  return path.join(scratch, String(++folders));
}

export async function install(
  env: Record<string, string> = {},
  given?: TestDatabase,
): Promise<Installation> {
  const database = given ?? (await createTestDatabase());
  const server = await startProduct('serve', { ...database.env, ...env });
  const token = env.CONTRACTS_ADMIN_TOKEN;
  return {
    api: http(server.url, token ? { authorization: `Bearer ${token}` } : {}),
    server,
    database,
    run: (...args) => runProduct(args, { CONTRACTS_URL: server.url, CONTRACTS_TOKEN: token }),
    async destroy() {
      await server.kill();
      await database.drop();
    },
  };
}
