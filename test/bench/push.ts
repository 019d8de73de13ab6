import assert from 'node:assert/strict';
import { generatedTree } from '../support/generated-tree.js';
import { startProduct } from '../support/product.js';
import { Workspace } from '../support/workspace.js';

const FILES = 500;

/** A tree of files that import each other, from a folder into a new registry and back. */
export async function run(): Promise<void> {
  const server = await startProduct('serve');
  const user = new Workspace({ CONTRACTS_URL: server.url });

  async function timed(line: string, label: string, target = '') {
    const start = performance.now();
    const result = await user.json(line);
    console.log(`${label}: ${((performance.now() - start) / 1000).toFixed(1)} s${target}`);
    return result;
  }

  try {
    user.write('proto', generatedTree(FILES));
    const pushed = await timed('push proto', `Push ${FILES} files`, ' (target: under 20 s)');
    assert.equal(pushed.changes.length, FILES);
    assert.equal((await timed(`approve ${pushed.id}`, 'Approve them')).state, 'merged');
    assert.equal((await timed('push proto', 'Push them again')).state, 'unchanged');
    assert.equal((await timed('pull vendor', 'Pull them')).written.length, FILES);
  } finally {
    user.remove();
    await server.stop();
  }
}
