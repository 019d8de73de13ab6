import {
  loadEnvironment,
  noteOnExternalRegistry,
  readSettings,
  type ServerRole,
} from '#libs/config';
import { createLogger, type Logger } from '#libs/logging';
import { useProxies } from '../proxy/use-proxies.js';
import { bannerOf } from './banner.js';
import { reportFailure } from './failures.js';
import { limitHeapGrowth } from './heap-limits.js';
import { Shutdown } from './shutdown.js';

const RUN_BY_NPM = /^"?contracts"?( \w+)?$|main\.js serve$/;
const PARENT_CHECK_MS = 250;

/** Runs until it is asked to stop, and then ends the process. */
export async function runServer(role: ServerRole): Promise<never> {
  limitHeapGrowth();
  const stopRequest = whenAskedToStop();
  let shutdown: Shutdown | undefined;
  try {
    const environment = loadEnvironment();
    const settings = readSettings(environment, role);
    // Again, since a server also reads .env.
    await useProxies((name) => environment.text(name), settings.mirror);
    const logger = createLogger(settings.log);
    const note = noteOnExternalRegistry(environment);
    if (note !== undefined) logger.warn(note);
    shutdown = new Shutdown(logger);
    surviveStrayFailures(logger);
    // Imported only now, so that a wrong setting is refused at once.
    const { startServer } = await import('./server.js');
    const server = await Promise.race([startServer(settings, logger, shutdown), stopRequest]);
    if (typeof server === 'object') process.stdout.write(bannerOf(settings, server));
    logger.info({ reason: await stopRequest }, 'Stopping');
    await shutdown.run();
    process.exit(0);
  } catch (error) {
    const status = reportFailure(error);
    await shutdown?.run();
    process.exit(status);
  }
}

function whenAskedToStop(): Promise<string> {
  return new Promise((resolve) => {
    // Repeats are ignored: under npm, one Ctrl-C arrives twice.
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => resolve(signal));
    // npm and npx do not always pass a signal on, and nobody would know which process to stop.
    if (!RUN_BY_NPM.test(process.env.npm_lifecycle_script ?? '')) return;
    const parent = process.ppid;
    setInterval(() => process.ppid !== parent && resolve('npm ended'), PARENT_CHECK_MS).unref();
  });
}

function surviveStrayFailures(logger: Logger): void {
  // All state is in the database, so a promise that a library forgot is no reason to stop serving.
  process.on('unhandledRejection', (error) => logger.error({ err: error }, 'Unhandled rejection'));
  // Whoever read the banner may have gone, as after `| head`.
  process.stdout.on('error', () => undefined);
}
