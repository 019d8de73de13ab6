import { scrape } from '../support/metrics.js';
import type { PrivatePostgres } from '../support/postgres.js';
import { newContract } from './support/contracts.js';
import { interleaved, median, millisecondsOf, report, shown } from './support/figures.js';
import { repeatedly } from './support/load.js';
import { seed } from './support/seed.js';
import { expecting, signedIn, startApi, startDurablePostgres } from './support/servers.js';
import type { Server } from './support/servers.js';

const VERSIONS_A_SUBJECT = 10;
const READS = { warmUp: 200, rounds: 300 };
/** Each adds a version, so there are few. */
const SUBMISSIONS = { warmUp: 5, rounds: 20 };
const TARGET = { atMost: 1.5 };

interface Registry {
  postgres: PrivatePostgres;
  env: Record<string, string>;
  server: Server;
}

type Pair = [small: Registry, large: Registry];

/** 10,000 versions beside 100,000, and in them one subject of 100 versions beside one of 1,000. */
export async function run(): Promise<void> {
  const pair = await Promise.all([startRegistry(10_000, 100), startRegistry(100_000, 1000)]);
  try {
    await withManySubjects(pair);
    await withManyVersions(pair);
    await compare('start-up', pair, { warmUp: 0, rounds: 3 }, startUp);
    await fillCache(pair[1].server, 100_000);
  } finally {
    await Promise.all(pair.map(({ server }) => server.stop()));
    await Promise.all(pair.map(({ postgres }) => postgres.close()));
  }
}

async function startRegistry(versions: number, ofOneSubject: number): Promise<Registry> {
  const postgres = await startDurablePostgres();
  const env = { ...postgres.env, CONTRACTS_REVIEW: 'none' };
  const server = await signedIn(startApi(env));
  await submit(server, 'template');
  await seed(postgres.settings, [
    { prefix: 'wide', subjects: versions / VERSIONS_A_SUBJECT, versions: VERSIONS_A_SUBJECT },
    { prefix: 'deep', subjects: 1, versions: ofOneSubject },
  ]);
  return { postgres, env, server };
}

async function withManySubjects(pair: Pair): Promise<void> {
  const of = (what: string) => `10,000 to 100,000 versions, ${what}`;
  await compare(of('cached latest'), pair, READS, ({ server }) => read(server, latestOf('wide1')));
  await compare(of('first latest'), pair, READS, ({ server }, n) =>
    read(server, latestOf(`wide${n + 2}`)),
  );
  await compare(of('first id'), pair, READS, ({ server }, n) =>
    read(server, `/schemas/ids/${n * 19 + 1}`),
  );
  await compare(of('submission'), pair, { warmUp: 50, rounds: 50 }, ({ server }, n) =>
    submit(server, `wide${n + 1}`),
  );
}

async function withManyVersions(pair: Pair): Promise<void> {
  const of = (what: string) => `100 to 1,000 versions of one subject, ${what}`;
  await compare(of('cached latest'), pair, READS, ({ server }) => read(server, latestOf('deep1')));
  await compare(of('submission'), pair, SUBMISSIONS, ({ server }) => submit(server, 'deep1'));
  await compare(of('latest after a change'), pair, SUBMISSIONS, async ({ server }) => {
    await submit(server, 'deep1');
    return read(server, latestOf('deep1'));
  });
}

/** `time` is given the number of its round, from 0, and gives milliseconds. */
async function compare(
  what: string,
  pair: Pair,
  rounds: typeof READS,
  time: (registry: Registry, round: number) => Promise<number>,
): Promise<void> {
  const tasks = pair.map((registry) => {
    let round = 0;
    return () => time(registry, round++);
  });
  const [small, large] = (await interleaved(tasks, rounds)).map(median);
  report(`${what}, ${shown(small)} to ${shown(large)} ms`, large / small, 'times', TARGET);
}

const latestOf = (subject: string) => `/contracts/${subject}/latest`;

function read(server: Server, path: string): Promise<number> {
  return millisecondsOf(() => expecting(200, server.get(path)));
}

function submit(server: Server, subject: string): Promise<number> {
  const submission = { subject, schema: newContract() };
  return millisecondsOf(() => expecting(201, server.post('/contracts', submission)));
}

async function startUp({ env }: Registry): Promise<number> {
  const start = performance.now();
  const replica = await startApi(env);
  const milliseconds = performance.now() - start;
  await replica.kill();
  return milliseconds;
}

/** Reads one schema after another, until the cache has long been full. */
async function fillCache(server: Server, ids: number): Promise<void> {
  let reads = 0;
  let most = 0;
  const next = () => read(server, `/schemas/ids/${(reads++ % ids) + 1}`);
  while (reads < 30_000) {
    await repeatedly(next, { seconds: 1, clients: 8 });
    most = Math.max(most, (await scrape(server)).process_resident_memory_bytes);
  }
  report(`most memory of the API over ${shown(reads)} different reads`, most / 1e6, 'MB', {
    atMost: 300,
  });
}
