import { describe, expect, it } from '@jest/globals';
import { proto } from '../support/protos.js';
import { BREAKING, ReviewStage, V1, V2 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

const stage = new ReviewStage({}, { teams: ['platform'] });

describe('merging', () => {
  it.each(['merge', 'squash', 'rebase'] as const)(
    'publishes by %s, and records who',
    async (method) => {
      const { id, number, branch } = await stage.propose(method);
      await stage.check(number, 'success');
      stage.github.approve(number);
      const commit = stage.github.merge(number, { method });

      const record = { approvers: ['reviewer'], mergedBy: 'reviewer', commit };
      expect(await stage.reaches(id, 'merged')).toMatchObject(record);
      expect(await stage.latest(method)).toMatchObject({ version: 1, schema: V1 });
      await stage.branchGone(branch);
    },
  );

  it('publishes a batch from one pull request, each subject in a file of its own', async () => {
    const subjects = ['twin', 'Twin', ':.pay:a/b'];
    const contracts = subjects.map((subject) => ({ subject, schema: V1 }));
    const { body } = await stage.api.post('/proposals', { contracts });
    const pull = stage.github.pull(await stage.pullNumber(body.id));
    expect(pull).toMatchObject({ title: 'Add 3 contracts', branch: `proposal-${body.id}` });
    stage.github.merge(pull.number);
    await stage.reaches(body.id, 'merged');

    const files = Object.keys(stage.github.files()).map((file) => file.toLowerCase());
    const names = ['twin', 'twin==1', 'pay+a=2fb'].map((stem) => `contracts/${stem}_1.proto`);
    expect(files).toEqual(expect.arrayContaining(names));
  });

  it('does not publish a merge into another base', async () => {
    const { id, number } = await stage.propose('retargeted');
    stage.github.retarget(number, 'staging');
    await stage.check(number, 'failure');
    stage.github.merge(number);

    await stage.reaches(id, 'rejected');
    await stage.comment(number, 'merged into another branch');
    expect(await stage.latest('retargeted')).toBeUndefined();
  });

  it("does not publish a fork's copy of the pull request", async () => {
    const { id, number, branch, file } = await stage.propose('forked');
    const { title, body } = stage.github.pull(number);
    stage.github.merge(stage.github.openFromFork(branch, { [file]: V1 }, { title, body }));

    expect((await stage.api.get('/drift')).body).toMatchObject([{ file, kind: 'extra' }]);
    expect(await stage.proposal(id)).toMatchObject({ state: 'open' });
    expect(await stage.latest('forked')).toBeUndefined();
  });

  it('does not take an older pull request on the same branch for its own', async () => {
    await stage.publish('twice');
    const askToDelete = async () => (await stage.api.delete('/contracts/twice')).body.id;
    const first = await askToDelete();
    const older = await stage.pullNumber(first);
    stage.github.close(older);
    await stage.reaches(first, 'rejected');

    const second = await askToDelete();
    const newer = stage.github.pull(await stage.pullNumber(second));
    expect(newer).toMatchObject({ branch: 'delete-twice-all', state: 'open' });
    expect(newer.number).not.toBe(older);
    stage.github.merge(newer.number);
    await stage.reaches(second, 'merged');
    expect(await stage.proposal(first)).toMatchObject({ state: 'rejected' });
  });
});

describe('editing', () => {
  it('checks each new head, and publishes the bytes that landed', async () => {
    await stage.publish('edited');
    const { id, number, file } = await stage.propose('edited', V2);
    stage.github.edit(number, { [file]: BREAKING });
    await stage.check(number, 'failure');
    await waitFor(() => stage.github.pull(number).body.startsWith('## Does not pass'), 'the body');

    const mended = `// Reviewed\r\n${V2.replace('isAdmin', 'is_admin')}`;
    stage.github.edit(number, { [file]: mended });
    await stage.check(number, 'success');
    stage.github.merge(number);
    await stage.reaches(id, 'merged');
    expect(await stage.latest('edited')).toMatchObject({ version: 2, schema: mended });
  });

  it.each([
    ['breaks', BREAKING],
    ['does-not-compile', 'message {'],
    ['is-missing', null],
  ])('fails a merge whose file %s, and tells the pull request', async (subject, text) => {
    await stage.publish(subject);
    const { id, number, file } = await stage.propose(subject, V2);
    stage.github.edit(number, { [file]: text });
    stage.github.merge(number);

    const { findings } = await stage.reaches(id, 'failed');
    const { rule } = findings.find(({ severity }) => severity === 'error');
    expect(await stage.comment(number, 'Nothing was published')).toContain(rule);
    expect(await stage.latest(subject)).toMatchObject({ version: 1 });
  });

  it('fails a deletion whose merge keeps the file', async () => {
    const { file } = await stage.publish('kept');
    const { id } = (await stage.api.delete('/contracts/kept/versions/1')).body;
    const number = await stage.pullNumber(id);
    stage.github.edit(number, { [file]: V1 });
    stage.github.merge(number);
    await stage.reaches(id, 'failed');
    expect(await stage.latest('kept')).toMatchObject({ version: 1 });
  });
});

describe('closing', () => {
  it('rejects, keeps the branch, and opens again with the pull request', async () => {
    const { id, number, branch } = await stage.propose('reopened');
    stage.github.close(number);
    expect(await stage.reaches(id, 'rejected')).toMatchObject({ decidedBy: 'reviewer' });
    expect(stage.github.branches()).toContain(branch);

    stage.github.reopen(number);
    await stage.reaches(id, 'open');
    stage.github.merge(number);
    await stage.reaches(id, 'merged');
  });

  it('closes a reopened pull request that no longer passes', async () => {
    await stage.publish('overtaken');
    const { id, number } = await stage.propose('overtaken', V2);
    stage.github.close(number);
    await stage.reaches(id, 'rejected');
    await stage.publish('overtaken', V2.replace('bool isAdmin', 'string role'));

    stage.github.reopen(number);
    await stage.comment(number, 'stays rejected');
    await waitFor(() => stage.github.pull(number).state === 'closed', 'the PR to close');
    expect(await stage.proposal(id)).toMatchObject({ state: 'rejected' });
  });
});

describe('withdrawing', () => {
  it('closes the pull request and removes its branch', async () => {
    const { id, number, branch } = await stage.propose('withdrawn');
    await stage.api.delete(`/proposals/${id}`);
    await stage.branchGone(branch);
    expect(stage.github.pull(number)).toMatchObject({
      state: 'closed',
      comments: [expect.stringContaining('withdrawn')],
    });
  });

  it('closes a pull request whose opening it overtook', async () => {
    const opening = stage.github.inject({ kind: 'hang', route: 'POST /pulls' });
    const { id, branch } = await stage.submit('overtaking');
    await waitFor(() => opening.hits, 'the opening to begin');
    await stage.api.delete(`/proposals/${id}`);
    opening.lift();
    await stage.branchGone(branch);
    expect(stage.github.findPull(branch)).toMatchObject({ state: 'closed' });
  });

  it('removes a branch that never got its pull request', async () => {
    const refusal = { kind: 'error', status: 422, route: 'POST /pulls', times: Infinity } as const;
    const opening = stage.github.inject(refusal);
    const { id, branch } = await stage.submit('stillborn');
    await waitFor(() => opening.hits, 'the opening to fail');
    await stage.api.delete(`/proposals/${id}`);
    await stage.branchGone(branch);
    expect(stage.github.findPull(branch)).toBeUndefined();
  });

  it('stays withdrawn when a merge wins the race', async () => {
    const { id, number, branch } = await stage.propose('raced');
    const closing = stage.github.inject({
      kind: 'hang',
      route: 'PATCH /pulls/{pull_number}',
      branch,
    });
    await stage.api.delete(`/proposals/${id}`);
    await waitFor(() => closing.hits, 'the closing to begin');
    stage.github.merge(number);
    closing.lift();

    await stage.comment(number, 'withdrawn before its merge');
    expect(await stage.proposal(id)).toMatchObject({ state: 'withdrawn' });
    expect(await stage.latest('raced')).toBeUndefined();
  });
});

describe('the pull request', () => {
  it('is rewritten when another proposal for the subject is decided', async () => {
    await stage.publish('refreshed');
    const second = await stage.propose('refreshed', V2);
    const schema = V2.replace('}', '  int32 age = 4;\n}');
    const third = await stage.propose('refreshed', schema, { description: 'Ask @ada. Fixes #1' });
    const body = () => stage.github.pull(third.number).body;
    expect(body()).toMatch(/^## Passes: 1\.0\.2[^]*isAdmin.*version 2 \(\*\*pending\*\*\)/);
    expect(body()).not.toMatch(/@ada|#1/);

    stage.github.close(second.number);
    await waitFor(() => body().includes('version 2 (**rejected**)'), 'the body to be rewritten');
  });

  it('names importers, and requests the reviewers of the policy', async () => {
    await stage.publish('money', V1, { path: 'money.proto' });
    await stage.publish('order', proto([], { package: 'orders', imports: ['money.proto'] }));
    await stage.api.put('/policy/money', { reviewers: ['reviewer', 'acme/platform'] });
    const { number } = await stage.propose('money', V2, { path: 'money.proto' });

    await waitFor(() => stage.github.pull(number).requestedTeams.length, 'reviewers');
    expect(stage.github.pull(number)).toMatchObject({
      body: expect.stringContaining('### Imported by\n\n- `order_1`'),
      requestedReviewers: ['reviewer'],
      requestedTeams: ['platform'],
    });
  });

  it('is not merged by an approval unless that is turned on', async () => {
    const { id, number } = await stage.propose('approved');
    stage.github.approve(number);
    await waitFor(async () => (await stage.proposal(id)).approvers.length, 'the approver');
    await stage.hasRead('GET /pulls');
    expect(stage.github.pull(number).state).toBe('open');
  });
});
