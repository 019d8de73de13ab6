import { fork } from 'node:child_process';
import { once } from 'node:events';
import { scrape } from '../support/metrics.js';
import { newContract } from './support/contracts.js';
import { interleaved, median, percentile, report, shown } from './support/figures.js';
import { load } from './support/load.js';
import { expecting, signedIn, startApi, startDurablePostgres } from './support/servers.js';
import type { Server } from './support/servers.js';

const ROUNDS = { warmUp: 1, rounds: 3 };
const CONNECTIONS = 10;

/** Reads while one client submits new versions of a 20,000-line contract, beside reads alone. */
export async function run(): Promise<void> {
  const postgres = await startDurablePostgres();
  const server = await signedIn(startApi({ ...postgres.env, CONTRACTS_REVIEW: 'none' }));
  try {
    await expecting(201, server.post('/contracts/orders/versions', newContract()));
    const tasks = [() => tailOfReads(server, 2), () => whileSubmitting(server)];
    const [idle, busy] = (await interleaved(tasks, ROUNDS)).map(median);
    const what = `99th percentile of reads, idle ${shown(idle)} ms; under large submissions ${shown(busy)} ms`;
    report(what, busy / idle, 'times', { atMost: 5 });
    const metrics = await scrape(server);
    report(
      'large contracts accepted',
      metrics['contracts_checks_total{verdict="passed"}'] - 1,
      'in all',
    );
    report('memory of the API', metrics.process_resident_memory_bytes / 1e6, 'MB', { atMost: 300 });
  } finally {
    await server.stop();
    await postgres.close();
  }
}

async function tailOfReads(server: Server, seconds: number): Promise<number> {
  const read = { path: '/contracts/orders/latest' };
  const { milliseconds } = await load(server, read, { seconds, connections: CONNECTIONS });
  return percentile(milliseconds, 0.99);
}

async function whileSubmitting(server: Server): Promise<number> {
  const script = new URL('./support/submitter.js', import.meta.url);
  const submitter = fork(script, [server.url, JSON.stringify(server.headers)]);
  const ended = once(submitter, 'exit').then(([status]) => {
    if (status !== 0) throw new Error('The submitter failed.');
  });
  await Promise.race([once(submitter, 'message'), ended]);
  const [tail] = await Promise.all([
    tailOfReads(server, 5).finally(() => submitter.send('stop')),
    ended,
  ]);
  return tail;
}
