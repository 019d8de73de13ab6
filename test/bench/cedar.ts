import fs from 'node:fs';
import path from 'node:path';
import { newFolder } from '../support/installation.js';
import { newContract } from './support/contracts.js';
import { interleaved, median, report, shown } from './support/figures.js';
import { load } from './support/load.js';
import { Registrar } from './support/peer.js';
import { signedIn, startServe } from './support/servers.js';

const ROUNDS = { warmUp: 2, rounds: 11 };
const ROUND = { seconds: 1, connections: 32 };
const POLICIES = Array.from(
  { length: 50 },
  (_, n) =>
    `${n % 2 ? 'permit' : 'forbid'}(principal, action, resource) when { resource.name like "team${n}.*" };`,
);

/** Cached reads under Cedar policies that all bear on the caller, beside a server with none. */
export async function run(): Promise<void> {
  const file = path.join(newFolder(), 'access.cedar');
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, POLICIES.join('\n'));
  const settings: Record<string, string>[] = [{ CONTRACTS_CEDAR_POLICIES: file }, {}];
  const servers = await Promise.all(
    settings.map((env) => signedIn(startServe({ CONTRACTS_REVIEW: 'none', ...env }))),
  );
  try {
    const stored = await Promise.all(
      servers.map((server) => new Registrar(server).register(newContract())),
    );
    const paths = {
      latest: stored.map(({ subject }) => `/contracts/${subject}/latest`),
      'schema by id': stored.map(({ id }) => `/schemas/ids/${id}`),
    };
    for (const [name, each] of Object.entries(paths)) {
      const tasks = servers.map(
        (server, index) => async () => (await load(server, { path: each[index] }, ROUND)).perSecond,
      );
      const [under, without] = await interleaved(tasks, ROUNDS);
      const ratio = median(under.map((rate, round) => rate / without[round]));
      report(
        `${name} under ${POLICIES.length} policies, ${shown(median(under))} a second`,
        ratio,
        'times',
        { atLeast: 0.9 },
      );
    }
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
