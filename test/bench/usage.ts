import { newContract } from './support/contracts.js';
import { interleaved, median, report } from './support/figures.js';
import { load } from './support/load.js';
import { Registrar } from './support/peer.js';
import { signedIn, startServe, targetAt, type Server } from './support/servers.js';

const ROUNDS = { warmUp: 2, rounds: 15 };
const ROUND = { seconds: 1, connections: 32 };

/** Cached reads by id under a client name, with the recording of usage on and off. */
export async function run(): Promise<void> {
  const start = (recording: boolean) =>
    signedIn(startServe({ CONTRACTS_REVIEW: 'none', CONTRACTS_USAGE: String(recording) }));
  const servers = await Promise.all([start(true), start(false)]);
  try {
    const [on, off] = await interleaved(await Promise.all(servers.map(readingOf)), ROUNDS);
    const ratio = median(on.map(({ perSecond }, round) => perSecond / off[round].perSecond));
    report('Cached reads, with usage recorded', ratio, 'times their rate without', {
      atLeast: 0.95,
    });
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

async function readingOf(server: Server) {
  const { id } = await new Registrar(server).register(newContract());
  const target = targetAt(server.url, { ...server.headers, 'x-client-name': 'billing' });
  return () => load(target, { path: `/schemas/ids/${id}` }, ROUND);
}
