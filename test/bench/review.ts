import { setTimeout as sleep } from 'node:timers/promises';
import { startGitHub, type GitHub } from '../support/github/index.js';
import { newContract } from './support/contracts.js';
import { interleaved, median, millisecondsOf, report } from './support/figures.js';
import { expecting, signedIn, startServe, type Server } from './support/servers.js';

const ROUNDS = { warmUp: 10, rounds: 30 };
const SECRET = 'a secret for the benchmark';
const TARGET = { atMost: 250 };
const LOOK_EVERY_MS = 5;
const GIVE_UP_MS = 30_000;

/** One contract at a time through `serve` and the stand-in for GitHub, with pacing off. */
export async function run(): Promise<void> {
  const github = await startGitHub();
  const settings = { GITHUB_WEBHOOK_SECRET: SECRET, GITHUB_WRITE_INTERVAL_MS: '0' };
  const server = await signedIn(startServe({ ...github.env, ...settings }));
  try {
    github.webhooks.subscribe({ url: `${server.url}/webhooks/github`, secret: SECRET });
    let subjects = 0;
    const [trips] = await interleaved([() => trip(server, github, `s${subjects++}`)], ROUNDS);
    report('submission to pull request, median', median(trips.map(([ms]) => ms)), 'ms', TARGET);
    report('merge to published, median', median(trips.map(([, ms]) => ms)), 'ms', TARGET);
  } finally {
    await server.stop();
    await github.stop();
  }
}

/** Each leg ends when a client of the registry can see its result. */
async function trip(server: Server, github: GitHub, subject: string): Promise<[number, number]> {
  let url = '';
  const toPull = await millisecondsOf(async () => {
    await expecting(201, server.post('/contracts', { subject, schema: newContract() }));
    const pending = `/contracts/${subject}/versions/1?preview=true`;
    await until(async () => (url = (await server.get(pending)).body.proposal.url));
  });
  const toPublished = await millisecondsOf(async () => {
    github.merge(Number(url.split('/').at(-1)));
    await until(async () => (await server.get(`/contracts/${subject}/versions/1`)).status === 200);
  });
  return [toPull, toPublished];
}

/** Unlike the tests' `waitFor`, it looks at a steady pace. */
async function until(condition: () => Promise<unknown>): Promise<void> {
  const deadline = performance.now() + GIVE_UP_MS;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error('The reader did not act.');
    await sleep(LOOK_EVERY_MS);
  }
}
