import type { Answer } from '../support/http.js';
import { newContract } from './support/contracts.js';
import { interleaved, median, percentile, report, shown } from './support/figures.js';
import { expecting, signedIn, startApi, startDurablePostgres } from './support/servers.js';
import type { Server } from './support/servers.js';

const ROUNDS = { warmUp: 10, rounds: 200 };
const GIVE_UP_MS = 10_000;
const LATEST = '/contracts/orders/latest';

/** The time from one replica's answer to a change until another, which had cached it, shows it. */
export async function run(): Promise<void> {
  const postgres = await startDurablePostgres();
  const start = () => signedIn(startApi({ ...postgres.env, CONTRACTS_REVIEW: 'none' }));
  const [own, other] = [await start(), await start()];
  try {
    const changes = changesOn(own);
    await changes.publication.make();
    const tasks = Object.values(changes).map((change) => () => delayOf(change, own, other));
    const delays = await interleaved(tasks, ROUNDS);
    for (const [index, name] of Object.keys(changes).entries()) {
      const what = `${name} on another replica, median ${shown(median(delays[index]))} ms; 99th percentile`;
      report(what, percentile(delays[index], 0.99), 'ms', { atMost: 100 });
    }
  } finally {
    await Promise.all([own.stop(), other.stop()]);
    await postgres.close();
  }
}

interface Change {
  /** The read that it alters. */
  path: string;
  make(): Promise<Answer>;
}

function changesOn(server: Server): Record<string, Change> {
  let policies = 0;
  const publish = () => server.post('/contracts', { subject: 'orders', schema: newContract() });
  const setPolicy = () => server.put('/policy/other', { reviewers: [`user${policies++}`] });
  const remove = () => server.delete('/subjects/orders/versions/latest');
  return {
    publication: { path: LATEST, make: () => expecting(201, publish()) },
    deletion: { path: LATEST, make: () => expecting(200, remove()) },
    'policy change': { path: '/policy/other', make: () => expecting(200, setPolicy()) },
  };
}

async function delayOf({ path, make }: Change, own: Server, other: Server): Promise<number> {
  const [{ text: before }] = await Promise.all([other.get(path), own.get(path)]);
  await make();
  const start = performance.now();
  const onOwn = own.get(path);
  while ((await expecting(200, other.get(path))).text === before) {
    if (performance.now() - start > GIVE_UP_MS) throw new Error(`${path} stayed stale.`);
  }
  const delay = performance.now() - start;
  if ((await onOwn).text === before) throw new Error(`${path} was stale on its own replica.`);
  return delay;
}
