import { fork } from 'node:child_process';
import { once } from 'node:events';
import { scrape } from '../support/metrics.js';
import type { CannedAnswer } from './support/bare-server.js';
import { newContract } from './support/contracts.js';
import { interleaved, median, report, shown } from './support/figures.js';
import { load, type Read } from './support/load.js';
import { Registrar } from './support/peer.js';
import { expecting, signedIn, startServe, targetAt } from './support/servers.js';
import type { BenchOptions, Target } from './support/servers.js';

const NAMES = ['latest', 'schema by id', 'lookup'];
const ROUNDS = { warmUp: 2, rounds: 11 };
const ROUND = { seconds: 1, connections: 32 };
/** Node and Fastify add these by themselves. */
const AUTOMATIC_HEADERS = ['connection', 'content-length', 'date', 'keep-alive'];

/** The three reads that clients make, beside bare Fastify giving the same headers and body. */
export async function run(options: BenchOptions): Promise<void> {
  const server = await signedIn(startServe({ CONTRACTS_REVIEW: 'none' }));
  const bareProcess = fork(new URL('./support/bare-server.js', import.meta.url));
  const peer = options.peer && Registrar.ofPeer(options.peer);
  try {
    const reads = await readsOf(new Registrar(server), (name) => `/contracts/${name}/latest`);
    const peerReads = peer && (await readsOf(peer, (name) => `/subjects/${name}/versions/latest`));
    bareProcess.send(await Promise.all(reads.map((read) => canned(server, read))));
    const bare = targetAt((await once(bareProcess, 'message'))[0], server.headers);
    for (const [index, read] of reads.entries()) {
      const tasks = [() => measure(server, read), () => measure(bare, read)];
      if (peer && peerReads) tasks.push(() => measurePeer(peer.target, peerReads[index]));
      print(NAMES[index], await interleaved(tasks, ROUNDS));
    }
  } finally {
    bareProcess.kill();
    await Promise.all([server.stop(), peer?.removeAll()]);
  }
}

async function readsOf(registrar: Registrar, latestOf: (name: string) => string): Promise<Read[]> {
  const schema = newContract();
  const { subject, id } = await registrar.register(schema);
  return [
    { path: latestOf(subject) },
    { path: `/schemas/ids/${id}` },
    { path: `/subjects/${subject}`, json: { schemaType: 'PROTOBUF', schema } },
  ];
}

async function canned(server: Target, { path, json }: Read): Promise<CannedAnswer> {
  const method = json ? 'POST' : 'GET';
  const { headers, text } = await expecting(200, server.send(method, path, json));
  const own = [...headers].filter(([name]) => !AUTOMATIC_HEADERS.includes(name));
  return { method, url: path, headers: Object.fromEntries(own), text };
}

interface Round {
  perSecond: number;
  /** The server's processor time for one request. */
  microseconds?: number;
}

async function measure(target: Target, read: Read): Promise<Round> {
  const before = (await scrape(target)).process_cpu_seconds_total;
  const { perSecond, milliseconds } = await load(target, read, ROUND);
  const seconds = (await scrape(target)).process_cpu_seconds_total - before;
  return { perSecond, microseconds: (seconds * 1e6) / milliseconds.length };
}

function measurePeer(target: Target, read: Read): Promise<Round> {
  return load(target, read, ROUND);
}

function print(name: string, [ours, bare, peer]: Round[][]): void {
  const rate = (rounds: Round[]) => shown(median(rounds.map(({ perSecond }) => perSecond)));
  const cost = (rounds: Round[]) => shown(median(rounds.map((round) => round.microseconds ?? 0)));
  const ratioTo = (other: Round[]) =>
    median(ours.map(({ perSecond }, round) => perSecond / other[round].perSecond));
  report(
    `${name}, ${rate(ours)} a second at ${cost(ours)} µs; bare Fastify ${rate(bare)} at ${cost(bare)} µs`,
    ratioTo(bare),
    'times',
    { atLeast: 0.7 },
  );
  if (peer) report(`${name}, the peer ${rate(peer)} a second`, ratioTo(peer), 'times the peer');
}
