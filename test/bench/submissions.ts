import { newContract } from './support/contracts.js';
import { interleaved, median, report } from './support/figures.js';
import { repeatedly } from './support/load.js';
import { Registrar } from './support/peer.js';
import {
  expecting,
  signedIn,
  startApi,
  startDurablePostgres,
  startServe,
} from './support/servers.js';
import type { BenchOptions, Server } from './support/servers.js';

const ROUNDS = { warmUp: 1, rounds: 3 };
const ROUND = { seconds: 2, clients: 8 };
const TARGET = { atLeast: 50 };

/** New 20-line contracts from several clients at once, each compiled and committed to disk. */
export async function run({ peer }: BenchOptions): Promise<void> {
  await onApi(peer && Registrar.ofPeer(peer));
  await onServe();
}

async function onApi(peer: Registrar | undefined): Promise<void> {
  const postgres = await startDurablePostgres();
  const server = await signedIn(startApi(postgres.env));
  try {
    const tasks = [proposing(server)];
    if (peer) tasks.push(() => repeatedly(() => peer.register(newContract()), ROUND));
    const [ours, theirs] = (await interleaved(tasks, ROUNDS)).map(median);
    report('accepted for review by an API replica', ours, 'a second', TARGET);
    if (peer) report('registered by the peer', theirs, 'a second');
  } finally {
    await Promise.all([server.stop(), peer?.removeAll()]);
    await postgres.close();
  }
}

/** Alone, because its reader goes on making branches between the rounds. */
async function onServe(): Promise<void> {
  const server = await signedIn(startServe());
  try {
    const [rates] = await interleaved([proposing(server)], ROUNDS);
    report(
      'accepted by `serve`, which also makes their branches',
      median(rates),
      'a second',
      TARGET,
    );
  } finally {
    await server.stop();
  }
}

function proposing(server: Server): () => Promise<number> {
  let subjects = 0;
  const submit = () =>
    server.post('/contracts', { subject: `s${subjects++}`, schema: newContract() });
  return () => repeatedly(() => expecting(201, submit()), ROUND);
}
