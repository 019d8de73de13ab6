import assert from 'node:assert/strict';
import { compilingProtos } from '../support/google-protos.js';
import { scrape } from '../support/metrics.js';
import { http } from '../support/http.js';
import { startProduct } from '../support/product.js';
import { Workspace } from '../support/workspace.js';
import { millisecondsOf, report, shown } from './support/figures.js';
import { startDurablePostgres, untilOpened } from './support/servers.js';

/** With their imports, these come to about a tenth of all. */
const FEW = 400;
const PATIENCE_MS = 600_000;

/** All of Google's APIs in one first push, beside a tenth of them. */
export async function run(): Promise<void> {
  const [few, all] = [await publish(compilingProtos(FEW)), await publish(compilingProtos())];
  const growth = all.files / few.files;
  for (const step of ['push', 'merge', 'pull'] as const) {
    const [short, long] = [few, all].map(
      (each) => `${shown(each[step] / 1000)} s for ${each.files}`,
    );
    const ratio = (all[step] / few[step]) * (10 / growth);
    report(`${step}, ${short} files and ${long}; for ten times the files`, ratio, 'times', {
      atMost: 12,
    });
  }
  report('memory of `serve` after the push of all', all.memory.push / 1e6, 'MB');
  report('after their merge', all.memory.merge / 1e6, 'MB');
}

async function publish(tree: Record<string, string>) {
  const postgres = await startDurablePostgres();
  const server = await startProduct('serve', { ...postgres.env, POSTGRES_DATABASE: 'large' });
  const user = new Workspace({ CONTRACTS_URL: server.url }, PATIENCE_MS);
  const resident = async () => (await scrape(http(server.url))).process_resident_memory_bytes;
  try {
    user.write('proto', tree);
    let proposal = { id: 0, changes: [] };
    const push = await millisecondsOf(async () => (proposal = await user.json('push proto')));
    const afterPush = await resident();
    await untilOpened(server, proposal.id);
    const merge = await millisecondsOf(() => user.ok(`approve ${proposal.id}`));
    const memory = { push: afterPush, merge: await resident() };
    const pull = await millisecondsOf(() => user.ok('pull vendor'));
    const { 'contracts.lock': lock, ...pulled } = user.read('vendor');
    assert.equal(JSON.parse(lock).contracts.length, proposal.changes.length);
    for (const { subject } of proposal.changes) assert.equal(pulled[subject], tree[subject]);
    return { files: proposal.changes.length, push, merge, pull, memory };
  } finally {
    user.remove();
    await server.stop();
    await postgres.close();
  }
}
