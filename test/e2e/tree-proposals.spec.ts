import { describe, expect, it } from '@jest/globals';
import { proto } from '../support/protos.js';
import { ReviewStage } from '../support/review.js';
import { changedLines, compilerErrors } from '../support/tree.js';
import { waitFor } from '../support/wait.js';

const text = (name: string, fields: number, imports: string[] = []) =>
  proto(
    Array.from({ length: fields }, (_, n) => `string field_${n} = ${n + 1}`),
    { package: name, imports },
  );

describe('proposals in the tree layout', () => {
  const stage = new ReviewStage({ CONTRACTS_LAYOUT: 'tree' });
  const fileOf = (name: string) => `contracts/${name}.proto`;
  const drift = async () => (await stage.api.get('/drift')).body;
  const diffOf = (number: number) =>
    changedLines(stage.github.files(), stage.github.files(stage.github.pull(number).headSha));
  const versionOf = async (name: string, version: number) =>
    (await stage.api.get(`/contracts/${name}/versions/${version}`)).body.schema;

  async function merge({ id, number }: { id: number; number: number }) {
    await waitFor(() => stage.github.merge(number), `PR ${number} to be mergeable`);
    await stage.reaches(id, 'merged');
  }

  async function twoOpen(name: string) {
    await stage.publish(name, text(name, 1));
    return [await stage.propose(name, text(name, 2)), await stage.propose(name, text(name, 3))];
  }

  async function mergeAnswer(answer: Promise<{ body: { id: number } }>) {
    const { id } = (await answer).body;
    await merge({ id, number: await stage.pullNumber(id) });
  }

  it("bring the higher of two up to date, and keep its reviewer's edits", async () => {
    const [lower, higher] = await twoOpen('kept');
    const edited = `// Reviewed\n${text('kept', 3)}`;
    stage.github.edit(higher.number, { [fileOf('kept')]: edited, 'NOTES.md': 'Kept too' });
    await merge(lower);
    await merge(higher);
    expect(await versionOf('kept', 3)).toBe(edited);
    expect(stage.github.files()).toMatchObject({
      [fileOf('kept')]: edited,
      'NOTES.md': 'Kept too',
    });
  });

  it('never let a lower version that merges late take the file back', async () => {
    const [lower, higher] = await twoOpen('late');
    await merge(higher);
    await waitFor(() => diffOf(lower.number).length === 0, 'the update');
    await stage.check(lower.number, 'success');
    await merge(lower);
    expect(await versionOf('late', 2)).toBe(text('late', 2));
    expect(stage.github.readFile(fileOf('late'))).toBe(text('late', 3));
    expect(await drift()).toEqual([]);
  });

  it("say so where a reviewer's edit cannot be kept, and leave the branch alone", async () => {
    const [lower, higher] = await twoOpen('lost');
    const head = stage.github.edit(lower.number, {
      [fileOf('lost')]: `// Mine\n${text('lost', 2)}`,
    });
    await merge(higher);
    await stage.check(lower.number, 'failure');
    expect(stage.github.pull(lower.number)).toMatchObject({
      headSha: head,
      body: expect.stringContaining('EDIT_NOT_KEPT'),
    });
  });

  it('fail the check where a reviewer edits a contract outside the proposal', async () => {
    await stage.publish('bystander', text('bystander', 1));
    const { number } = await stage.propose('stray', text('stray', 1));
    stage.github.edit(number, { [fileOf('bystander')]: text('bystander', 2) });
    await stage.check(number, 'failure');
    expect(stage.github.pull(number).body).toMatch(/bystander.proto.*FILE_NOT_IN_PROPOSAL/);
  });

  it('do not publish a direct push that Git merges into the file, and repair it as drift', async () => {
    const { github, api } = stage;
    await stage.publish('pushed', text('pushed', 3));
    const proposal = await stage.propose('pushed', text('pushed', 4));
    await stage.check(proposal.number, 'success');
    github.push('main', { [fileOf('pushed')]: `// Unreviewed\n${text('pushed', 3)}` });
    await merge(proposal);
    expect(await versionOf('pushed', 2)).toBe(text('pushed', 4));
    expect(await drift()).toEqual([
      { file: fileOf('pushed'), kind: 'changed', subject: 'pushed', version: 2 },
    ]);

    const { branch } = (await api.post('/drift/repair')).body;
    const repair = Number(github.findPull(branch)?.number);
    github.edit(repair, { [fileOf('pushed')]: '// Not this' });
    await stage.check(repair, 'failure');
    github.edit(repair, { [fileOf('pushed')]: text('pushed', 4) });
    await stage.check(repair, 'success');
    github.merge(repair);
    expect(await drift()).toEqual([]);
  });

  it('delete an old version with no diff, put the one before the latest back, and retire a file', async () => {
    const { github, api } = stage;
    for (const fields of [1, 2, 3]) await stage.publish('shrinking', text('shrinking', fields));
    await mergeAnswer(api.delete('/contracts/shrinking/versions/1'));
    expect(github.readFile(fileOf('shrinking'))).toBe(text('shrinking', 3));
    await mergeAnswer(api.delete('/contracts/shrinking/versions/3'));
    expect(github.readFile(fileOf('shrinking'))).toBe(text('shrinking', 2));
    await mergeAnswer(
      api.post('/proposals', { contracts: [], retire: ['shrinking'], breakingReason: 'Unused' }),
    );
    expect(github.readFile(fileOf('shrinking'))).toBeUndefined();
    expect(await versionOf('shrinking', 2)).toBe(text('shrinking', 2));
    expect(await drift()).toEqual([]);
  });

  it('compile in each context, with built-in imports, other names, and paths that cannot be files', async () => {
    const { github } = stage;
    await stage.publish('money-value', text('money', 1));
    const imports = ['acme/money.proto', 'google/type/date.proto'];
    const references = [{ name: 'acme/money.proto', subject: ':.:money-value' }];
    await stage.publish('bill', text('bill', 1, imports), { references });
    await stage.publish(':.EU:bill', text('bill', 1, imports), { references });
    await stage.publish('escaping', text('escaping', 1), { path: '.github/x.proto' });

    const files = github.files();
    expect(files).toMatchObject({
      'contracts/acme/money.proto': expect.stringContaining('import public "money-value.proto";'),
      'contracts.contexts/=45=55/acme/money.proto': text('money', 1),
      'contracts.subjects/escaping.proto': text('escaping', 1),
    });
    expect(compilerErrors(files, { compiler: 'buf' })).toBe('');
    expect(compilerErrors(files, { folder: 'contracts.contexts/=45=55' })).toBe('');
    expect(await drift()).toEqual([]);
  });
});
