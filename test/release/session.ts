import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { proto } from '../support/protos.js';
import { Folder } from '../support/workspace.js';

const money = (...more: string[]) =>
  proto(['int64 cents = 1', ...more], { package: 'shop', message: 'Money' });
const ORDER = proto(['Money total = 1'], {
  package: 'shop',
  message: 'Order',
  imports: ['shop/money.proto'],
});
const CLICK = '{"type": "record", "name": "Click", "fields": [{"name": "at", "type": "long"}]}';

/** Runs in a process of its own, as a user's program would. It leaves proposal 8 open. */
const CLIENT_PROGRAM = `
  import assert from 'node:assert/strict';
  import { ContractsClient, RefusedError } from 'contracts-registry';
  const client = new ContractsClient({ url: process.env.CONTRACTS_URL });
  const note = (type) => ({ subject: ':.eu:notes', schemaType: 'JSON', schema: JSON.stringify({ type }) });
  const { proposal } = await client.submit(note('integer'));
  assert.equal((await client.approve(proposal.id)).state, 'merged');
  assert.equal((await client.get(':.eu:notes')).id, 1);
  assert.equal((await client.check(note('string'))).ok, false);
  await assert.rejects(client.submit(note('string')), (e) => e instanceof RefusedError && e.status === 409);
  assert.equal((await client.submit(note('number'))).state, 'pending');
  assert.equal((await client.proposalDetails(8)).changes[0].version, 2);
  assert.equal((await client.outline('shop/order.proto')).definitions[0].name, 'Order');
  assert.ok((await client.descriptor('shop/order.proto')).length > 0);
  assert.equal((await client.setPolicy(':.eu:', { rules: { maxBytes: 9000 } })).rules.maxBytes, 9000);
  for await (const { subject } of client.search({ q: 'click' })) assert.equal(subject, 'clicks');
`;

/** Runs one of the release's commands, and gives its standard output. */
export async function releasedCommand(release: string, url: string, args: string[], cwd = release) {
  const command = [path.join(release, 'dist/contracts.cjs'), ...args];
  const options = { cwd, env: { CONTRACTS_URL: url } };
  return (await promisify(execFile)(process.execPath, command, options)).stdout;
}

/** Uses the release's command and client on an empty registry, and throws at the first surprise. */
export async function useAsReleased(release: string, url: string): Promise<void> {
  const folder = new Folder();
  const run = (line: string) => releasedCommand(release, url, line.split(' '), folder.root);
  try {
    folder.write('proto', { 'shop/money.proto': money(), 'shop/order.proto': ORDER });
    folder.write('.', { 'click.avsc': CLICK });
    await run('push proto -m First');
    assert.match(await run('proposals 1'), /shop\/order\.proto/);
    await run('approve 1');
    assert.match(await run('push proto'), /Nothing has changed/);

    folder.write('proto', { 'shop/money.proto': money().replace('int64', 'string') });
    await assert.rejects(run('check proto'), { code: 1 });
    folder.write('proto', { 'shop/money.proto': money('string currency = 2') });
    await run('push proto');
    await run('approve 2');
    assert.match(await run('diff shop/money.proto'), /\+ {2}string currency = 2;/);
    assert.match(await run('importers shop/money.proto'), /shop\/order\.proto/);
    await run('deprecate shop/money.proto 1 --reason Old');

    await run('submit click.avsc --subject clicks');
    await run('reject 3');
    await run('submit click.avsc --subject clicks');
    await run('approve 4');
    await run('delete clicks 2');
    await run('approve 5');
    await run('undelete clicks 2');
    await run('approve 6');
    assert.match(await run('history clicks'), /rejected[^]*published/);
    assert.match(await run('policy clicks --compatibility FULL'), /FULL/);
    assert.equal((await run('get clicks')).trim(), CLICK);
    await run('pull vendor --prefix shop/');
    assert.equal(folder.read('vendor')['shop/money.proto'], money('string currency = 2'));

    const program = ['--input-type=module', '--eval', CLIENT_PROGRAM];
    await promisify(execFile)(process.execPath, program, {
      cwd: release,
      env: { CONTRACTS_URL: url },
    });
  } finally {
    folder.remove();
  }
}
