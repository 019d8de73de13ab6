import { Environment, readSettings } from '#libs/config';
import { createLogger } from '#libs/logging';
import { startServer } from '../../apps/cli/src/server/server.js';
import { Shutdown } from '../../apps/cli/src/server/shutdown.js';
import { http, type Http } from './http.js';
import { newFolder } from './installation.js';
import { createTestDatabase } from './postgres.js';

/**
 * Runs `use` against `contracts serve` on an empty database. The server runs in this process, so a
 * suite that needs many fresh ones loads the product's modules only once.
 */
export async function withFreshServer(
  env: Record<string, string>,
  use: (api: Http) => Promise<void>,
): Promise<void> {
  const database = await createTestDatabase();
  const variables = { ...database.env, RESTAPI_PORT: '0', CONTRACTS_DATA_DIR: newFolder(), ...env };
  const logger = createLogger({ level: 'error', format: 'json' });
  const shutdown = new Shutdown(logger);
  try {
    const settings = readSettings(new Environment(variables), 'serve');
    await use(http((await startServer(settings, logger, shutdown)).url));
  } finally {
    await shutdown.run();
    await database.drop();
  }
}
