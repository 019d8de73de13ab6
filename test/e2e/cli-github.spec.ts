import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ROOT } from '../support/folders.js';
import { generatedTree } from '../support/generated-tree.js';
import { ReviewStage, V1 } from '../support/review.js';
import { waitFor } from '../support/wait.js';
import { Workspace } from '../support/workspace.js';

describe('the command, with review on GitHub', () => {
  const stage = new ReviewStage();
  let user: Workspace;
  beforeAll(() => void (user = new Workspace({ CONTRACTS_URL: stage.server.url })));
  afterAll(() => user.remove());

  it('takes 1,100 files through one pull request and back, byte for byte', async () => {
    const tree = generatedTree(1100);
    user.write('proto', tree);
    const { id, changes } = await user.json('push proto');
    expect(changes).toHaveLength(1100);
    const number = await stage.pullNumber(id);
    expect(stage.github.pulls()).toMatchObject([{ title: 'Add 1100 contracts' }]);
    expect(await user.json('list')).toEqual([]);

    stage.github.merge(number);
    expect(await user.json(`proposals ${id} --wait`)).toMatchObject({ state: 'merged' });
    expect((await user.run('pull vendor')).stderr).not.toMatch(/warning|error/);
    const { 'contracts.lock': lock, ...pulled } = user.read('vendor');
    expect(pulled).toEqual(tree);
    expect(JSON.parse(lock).contracts).toHaveLength(1100);
    expect(user.protoc('vendor').equals(user.protoc('proto'))).toBe(true);
    const buf = path.join(ROOT, 'node_modules/@bufbuild/buf/bin/buf');
    const built = spawnSync(process.execPath, [buf, 'build'], {
      cwd: user.at('vendor'),
      env: { HOME: user.root },
      encoding: 'utf8',
    });
    expect(built).toMatchObject({ status: 0, stderr: '' });

    expect(await user.json('push proto')).toMatchObject({ id: null, state: 'unchanged' });
    expect((await stage.api.get('/proposals')).body).toHaveLength(1);
  }, 300_000);

  it.each([
    ['merge', 0, 'merged'],
    ['close', 1, 'rejected'],
  ] as const)(
    'follows a pull request with --wait: %s gives %d',
    async (decision, status, state) => {
      user.write('.', { 'user.proto': V1 });
      const { printed, ended } = user.start(`submit user.proto --subject ${decision} --wait`);
      const number = await waitFor(
        () => /\/pull\/(\d+)/.exec(printed.stdout + printed.stderr)?.[1],
        "the pull request's address",
      );
      stage.github[decision](Number(number));
      expect(await ended).toMatchObject({ status, stdout: expect.stringContaining(`is ${state}`) });
    },
  );

  it('sends whoever would approve to the pull request', async () => {
    const { id, number } = await stage.propose('elsewhere');
    const { status, stderr } = await user.run(`approve ${id}`);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`/pull/${number}`)]);
  });

  it('shows the example of a break, as does its pull request', async () => {
    const sized = (maximum: number) => JSON.stringify({ type: 'integer', maximum });
    const { id } = await stage.propose('sizes', sized(9), { schemaType: 'JSON' });
    stage.github.merge(await stage.pullNumber(id));
    await stage.reaches(id, 'merged');
    user.write('narrow', { 'size.schema.json': sized(8) });
    const check = 'check narrow/size.schema.json --subject sizes';
    const { stdout, stderr } = await user.run(check);
    expect(stdout + stderr).toContain('example: 9');
    expect((await user.run(`${check} --format github`)).stdout).toContain('Example: 9');

    const reasoned = { schemaType: 'JSON', breakingReason: 'Nobody sends 9.' };
    const { number } = await stage.propose('sizes', sized(8), reasoned);
    expect(stage.github.pull(number).body).toContain('Example: `9`');
  });
});
