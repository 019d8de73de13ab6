import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { parse } from 'yaml';
import { isRunning, spawnTethered } from '#libs/storage';
import { goCommand } from '../clients/install.js';
import { INSTALL_TIMEOUT_MS, NEEDS } from '../clients/run.js';
import { ROOT } from '../support/folders.js';
import { install, type Installation, newFolder } from '../support/installation.js';
import { KAFKA_REQUIREMENTS, startKafka, type TestBroker } from '../support/kafka.js';
import { CLI } from '../support/product.js';
import { command, describeNeeding, findCommand } from '../support/requirements.js';
import { waitFor } from '../support/wait.js';

const EXAMPLES = path.join(ROOT, 'examples');
const WORKFLOW = path.join(EXAMPLES, 'github-actions/contracts.yml');
const ORDER = 'proto/acme/orders/v1/order_placed.proto';

const run = promisify(execFile);

function useRegistry(env: Record<string, string> = {}): () => Installation {
  let registry: Installation;
  beforeAll(async () => void (registry = await install(env)));
  afterAll(() => registry?.destroy());
  return () => registry;
}

async function createKey({ api }: Installation, name: string, role: string): Promise<string> {
  return (await api.post('/admin/keys', { name, role })).body.key;
}

describe('examples/proto', () => {
  const registry = useRegistry();

  it('pushes with no warning, under the subjects that Kafka clients look for', async () => {
    const pushed = await registry().run('push', path.join(EXAMPLES, 'proto'));

    expect(pushed.status).toBe(0);
    expect(pushed.stdout + pushed.stderr).not.toMatch(/warning/i);
    const { findings, changes } = (await registry().api.get('/proposals/1')).body;
    expect([...findings, ...changes.flatMap((change) => change.findings)]).toEqual([]);
    expect(changes.map(({ subject }) => subject).sort()).toEqual([
      'acme/common/v1/address.proto',
      'acme/common/v1/money.proto',
      'orders-value',
      'shipments-value',
    ]);
  });
});

describeNeeding([...NEEDS.python, ...KAFKA_REQUIREMENTS], 'examples/README.md', () => {
  const [open, guarded] = [useRegistry(), useRegistry({ CONTRACTS_ADMIN_TOKEN: randomUUID() })];
  const checkout = newFolder();
  let broker: TestBroker;

  beforeAll(async () => {
    broker = await startKafka((given) => ({ ...given, 'auto.create.topics.enable': true }));
    const isLeftOver = /\/(\.venv|vendor|generated)$/;
    const copy = { recursive: true, filter: (file: string) => !isLeftOver.test(file) };
    fs.cpSync(EXAMPLES, path.join(checkout, 'examples'), copy);
    for (const name of ['dist', 'node_modules']) {
      fs.symlinkSync(path.join(ROOT, name), path.join(checkout, name));
    }
  }, INSTALL_TIMEOUT_MS);
  afterAll(() => broker?.close());

  it(
    'leads from a push to a record that the consumer prints',
    async () => {
      const page = fs.readFileSync(path.join(EXAMPLES, 'README.md'), 'utf8');
      const blocks = Array.from(page.matchAll(/^```sh\n(.*?)^```/gms), ([, block]) => block);
      const shell = spawnTethered(['bash', '-e', '-O', 'expand_aliases', '-c', blocks.join('')], {
        cwd: checkout,
        env: { ...process.env, ...broker.env, CONTRACTS_URL: open().server.url },
        signal: 'KILL',
        output: 'pipe',
      });
      let output = '';
      for (const stream of [shell.stdout, shell.stderr]) stream?.on('data', (t) => (output += t));
      const closed = once(shell, 'close');

      try {
        await waitFor(() => /Received .*\n/.test(output) || !isRunning(shell), 'a record', 600_000);
      } finally {
        // As Ctrl-C does, to the whole process group.
        if (isRunning(shell)) process.kill(-shell.pid!, 'SIGINT');
        await closed;
      }

      expect(output).toMatch(/^Sent order (\S+) to orders\n.*^Received order \1: 2 x green-tea$/ms);
      expect(output).not.toContain('Traceback');
    },
    INSTALL_TIMEOUT_MS,
  );

  it('has a producer that signs in with a key, and sends nothing before the review', async () => {
    const { server, api } = guarded();
    const [reader, writer] = await Promise.all([
      createKey(guarded(), 'checkout', 'reader'),
      createKey(guarded(), 'checkout-ci', 'writer'),
    ]);
    const env = { ...broker.env, CONTRACTS_URL: server.url, PYTHONPATH: 'generated' };
    const produce = () =>
      run('.venv/bin/python', ['producer.py'], {
        cwd: path.join(checkout, 'examples/kafka'),
        env: { ...env, CONTRACTS_TOKEN: reader },
      });
    const push = [CLI, 'push', path.join(EXAMPLES, 'proto')];
    await run(process.execPath, push, { env: { ...env, CONTRACTS_TOKEN: writer } });

    await expect(produce()).rejects.toThrow('HTTP status code 404');
    await api.post('/proposals/1/approve');
    expect((await produce()).stdout).toMatch(/^Sent order/);
  });
});

describeNeeding(command('go'), 'the example workflow, to actionlint', () => {
  it(
    'has no fault',
    async () => {
      const actionlint =
        findCommand('actionlint') ??
        (await goCommand('github.com/rhysd/actionlint/cmd/actionlint', 'v1.7.12'));

      expect(await run(actionlint, [WORKFLOW])).toEqual({ stdout: '', stderr: '' });
    },
    INSTALL_TIMEOUT_MS,
  );
});

// The tests follow one repository in order.
describe("the example workflow's steps", () => {
  const registry = useRegistry({ CONTRACTS_ADMIN_TOKEN: randomUUID() });
  const repository = newFolder();
  const context: Record<string, string> = {};

  beforeAll(async () => {
    context['vars.CONTRACTS_URL'] = registry().server.url;
    context['secrets.CONTRACTS_READER_KEY'] = await createKey(registry(), 'shop-ci', 'reader');
    context['secrets.CONTRACTS_WRITER_KEY'] = await createKey(registry(), 'shop-ci', 'writer');
    fs.cpSync(path.join(EXAMPLES, 'proto'), path.join(repository, 'proto'), { recursive: true });
    // What `npm ci` leaves. scripts/check-install.js tries the installing itself.
    fs.mkdirSync(path.join(repository, 'node_modules/.bin'), { recursive: true });
    fs.symlinkSync(CLI, path.join(repository, 'node_modules/.bin/contracts'));
  });

  function on(event: 'push' | 'pull_request') {
    const job = parse(fs.readFileSync(WORKFLOW, 'utf8')).jobs.contracts;
    const step = job.steps.find((each) => each.if === `github.event_name == '${event}'`);
    const variables = Object.entries<string>({ ...job.env, ...step.env }).map(([name, value]) => [
      name,
      value.replace(/\$\{\{ (\S+) \}\}/, (_, expression) => context[expression]),
    ]);
    const runner = { PATH: process.env.PATH, HOME: repository, npm_config_offline: 'true' };
    const commit = { GITHUB_REPOSITORY: 'acme/shop', GITHUB_SHA: '0a1b2c3' };
    const env = { ...runner, ...commit, ...Object.fromEntries(variables) };
    return run('bash', ['-e', '-c', step.run], { cwd: repository, env });
  }

  function editOrder(from: string, to: string): void {
    const file = path.join(repository, ORDER);
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(from, to));
  }

  const proposal = async (id: number) => (await registry().api.get(`/proposals/${id}`)).body;

  it('open a proposal at a push, and none at a pull request', async () => {
    await on('pull_request');
    expect((await registry().api.get('/proposals/1')).status).toBe(404);

    await on('push');
    expect(await proposal(1)).toMatchObject({
      state: 'open',
      description: 'From acme/shop@0a1b2c3',
    });
  });

  it('take a further change while that proposal is under review', async () => {
    editOrder('placed_at = 6;', 'placed_at = 6;\n  string gift_note = 7;');

    await on('pull_request');
    await on('push');

    expect([(await proposal(1)).state, (await proposal(2)).state]).toEqual(['withdrawn', 'open']);
  });

  it('fail a pull request that breaks a contract, with a note on the line', async () => {
    await registry().api.post('/proposals/2/approve');
    editOrder('string customer_id', 'int64 customer_id');

    await expect(on('pull_request')).rejects.toMatchObject({
      code: 1,
      stdout: expect.stringContaining(`::error file=${ORDER},line=12,`),
    });
  });
});
