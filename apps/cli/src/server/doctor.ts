import colors from 'picocolors';
import { diagnoseReview } from '#apps/reader';
import { loadEnvironment, readSettings, type Settings } from '#libs/config';
import { inspectKafka } from '#libs/events';
import { silentLogger } from '#libs/logging';
import type { Diagnosis } from '#libs/review';
import { Database, inspectDatabase, inspectEmbedded } from '#libs/storage';
import { describeEvents, describeStore } from './banner.js';
import { reportFailure } from './failures.js';

const PAINTS = { ok: colors.green, warning: colors.yellow, failed: colors.red };

/** Tries the parts that `serve` would use, and changes none of them. */
export async function runDoctor({ json = false }: { json?: boolean }): Promise<void> {
  try {
    const settings = readSettings(loadEnvironment(), 'serve');
    const parts = await Promise.all([diagnoseStoreAndReview(settings), diagnoseEvents(settings)]);
    const diagnoses = parts.flat();
    console.log(json ? JSON.stringify(diagnoses, null, 2) : render(diagnoses));
    process.exitCode = diagnoses.some(({ status }) => status === 'failed') ? 1 : 0;
  } catch (error) {
    process.exitCode = reportFailure(error);
  }
}

async function diagnoseStoreAndReview(settings: Settings): Promise<Diagnosis[]> {
  const { postgres, dataDir } = settings;
  let database: Database | undefined;
  const store = await attempt('Database', async () => {
    if (postgres === 'embedded') return `${describeStore(settings)}: ${inspectEmbedded(dataDir)}`;
    const state = await inspectDatabase(postgres);
    // Opening one that is not up to date would migrate it.
    if (state === 'up to date') database = await Database.open(postgres, silentLogger);
    return `${describeStore(settings)}: ${state}`;
  });
  try {
    return [store, ...(await diagnoseReview(settings, silentLogger, database))];
  } finally {
    await database?.close();
  }
}

function diagnoseEvents(settings: Settings): Promise<Diagnosis> {
  const { kafka } = settings;
  return attempt('Events', async () =>
    kafka === 'in-process' ? kafka : `${describeEvents(settings)}: ${await inspectKafka(kafka)}`,
  );
}

async function attempt(part: string, inspect: () => Promise<string>): Promise<Diagnosis> {
  try {
    return { part, status: 'ok', detail: await inspect() };
  } catch (error) {
    return { part, status: 'failed', detail: (error as Error).message };
  }
}

function render(diagnoses: Diagnosis[]): string {
  const width = Math.max(...diagnoses.map(({ part }) => part.length));
  const line = ({ part, status, detail, advice }: Diagnosis): string =>
    [PAINTS[status](status.padEnd(7)), part.padEnd(width), detail, advice].join('  ').trimEnd();
  return diagnoses.map(line).join('\n');
}
