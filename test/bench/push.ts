import assert from 'node:assert/strict';
import { generatedTree } from '../support/generated-tree.js';
import { startProduct } from '../support/product.js';
import { Workspace } from '../support/workspace.js';
import { report, type Target } from './support/figures.js';

const FILES = 500;

/** A tree of files that import each other, from a folder into a new registry and back. */
export async function run(): Promise<void> {
  const server = await startProduct('serve');
  const user = new Workspace({ CONTRACTS_URL: server.url });

  async function timed(line: string, label: string, target?: Target) {
    const start = performance.now();
    const result = await user.json(line);
    report(label, (performance.now() - start) / 1000, 's', target);
    return result;
  }

  try {
    user.write('proto', generatedTree(FILES));
    const pushed = await timed('push proto', `pushing ${FILES} files`, { atMost: 20 });
    assert.equal(pushed.changes.length, FILES);
    assert.equal((await timed(`approve ${pushed.id}`, 'approving them')).state, 'merged');
    assert.equal((await timed('push proto', 'pushing them again')).state, 'unchanged');
    assert.equal((await timed('pull vendor', 'pulling them')).written.length, FILES);
  } finally {
    user.remove();
    await server.stop();
  }
}
