import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { newFolder } from '../support/installation.js';
import { runProduct } from '../support/product.js';
import { proto } from '../support/protos.js';
import { ReviewStage } from '../support/review.js';
import { changedLines } from '../support/tree.js';
import { inRepository } from '../support/tree-team.js';
import { waitFor } from '../support/wait.js';

const text = (name: string, ...more: string[]) =>
  proto(['string id = 1', ...more], { package: name });
const broken = (name: string) => text(name).replace('string', 'double');

const OWNED = [
  'pushed',
  'broken',
  'reasoned',
  'forked',
  'moved',
  'closed',
  'withdrawn',
  'ordered',
  'guarded',
  'stale',
  'overtaken',
];
const EXISTING = inRepository(
  Object.fromEntries(OWNED.map((name) => [`${name}.proto`, text(name)])),
);

// The first test adopts the files that the others change.
describe("people's own pull requests", () => {
  const stage = new ReviewStage({ CONTRACTS_LAYOUT: 'tree' }, { files: EXISTING });
  const open = (name: string, schema: string | null, options = {}) =>
    stage.github.openPull(name, { [`contracts/${name}.proto`]: schema }, options);
  const push = (number: number, name: string, schema: string) =>
    stage.github.edit(number, { [`contracts/${name}.proto`]: schema });
  const proposalsOf = async (name: string) =>
    (await stage.api.get(`/proposals?subject=${name}.proto`)).body.filter(({ id }) => id > 1);
  const proposalOf = (name: string) =>
    waitFor(async () => (await proposalsOf(name))[0], 'a proposal');

  async function published(name: string, schema: string) {
    return waitFor(async () => {
      const latest = await stage.latest(`${name}.proto`);
      return latest?.schema === schema && latest;
    }, `${name} to be published`);
  }

  it('follow the adoption of a repository, which takes one command and one review', async () => {
    const { github, server } = stage;
    const clone = newFolder();
    github.checkOut('main', clone);
    const pushed = await runProduct(['push', path.join(clone, 'contracts'), '--url', server.url]);
    expect(pushed).toMatchObject({ status: 0 });
    const number = await stage.pullNumber(1);
    expect(changedLines(github.files(), github.files(github.pull(number).headSha))).toEqual([]);
    expect(github.pull(number).body).toContain('+package forked;');
    github.merge(number);
    await stage.reaches(1, 'merged');
    expect((await stage.api.get('/drift')).body).toEqual([]);
    expect(fs.readdirSync(path.join(clone, 'contracts'))).toHaveLength(OWNED.length);
  });

  it('are one proposal with one comment through every push, and their branches are never written', async () => {
    const { github } = stage;
    const number = open('pushed', text('pushed', 'bool first = 2'));
    await stage.check(number, 'success');
    push(number, 'pushed', broken('pushed'));
    await stage.check(number, 'failure');
    expect(github.pull(number).comments).toEqual([expect.stringContaining('Does not pass')]);
    expect(github.pull(number).lineComments).toContainEqual({
      path: 'contracts/pushed.proto',
      line: 4,
      body: expect.stringMatching(/error.*double/),
    });

    const final = text('pushed', 'bool last = 2');
    const head = push(number, 'pushed', final);
    await stage.check(number, 'success');
    expect(github.pull(number).comments).toEqual([
      expect.stringMatching(/^## Passes[^]*\+ {2}bool last/),
    ]);
    github.merge(number, { method: 'squash' });
    expect(await published('pushed', final)).toMatchObject({ version: 2 });
    await stage.comment(number, 'Published `pushed.proto_2`');
    expect(await proposalsOf('pushed')).toMatchObject([
      { state: 'merged', proposer: 'author', url: github.pull(number).url },
    ]);
    expect(github.commits('pushed')[0].sha).toBe(head);
  });

  it('publish nothing if a break is merged, and say so', async () => {
    const number = open('broken', text('broken', 'bool fine = 2'));
    const { id } = await proposalOf('broken');
    push(number, 'broken', broken('broken'));
    stage.github.merge(number);
    await stage.comment(number, 'Nothing was published');
    await stage.reaches(id, 'failed');
    expect(await stage.latest('broken.proto')).toMatchObject({ version: 1 });
  });

  it('take the reason for a break, here a removed file, from the description', async () => {
    const number = open('reasoned', null, { body: '<!--\nBreaking-Reason: say why\n-->' });
    await stage.check(number, 'failure');
    stage.github.rewrite(number, { body: 'Tidying up.\r\nBreaking-Reason: Nobody reads it\r\n' });
    await stage.comment(number, '```text\nNobody reads it\n```');
    stage.github.merge(number);
    await stage.reaches((await proposalOf('reasoned')).id, 'merged');
    const { status, headers } = await stage.api.get('/contracts/reasoned.proto/latest');
    expect([status, headers.has('deprecation')]).toEqual([200, true]);
  });

  it('take a moved file for a rename, and find a break that moves with it', async () => {
    const move = (schema: string) =>
      inRepository({ 'moved.proto': null, 'new/home.proto': schema });
    const number = stage.github.openPull('moving', move(broken('moved')));
    await stage.check(number, 'failure');
    expect(stage.github.pull(number).lineComments).toContainEqual(
      expect.objectContaining({ path: 'contracts/new/home.proto', line: 4 }),
    );
    push(number, 'new/home', text('moved'));
    await stage.check(number, 'success');
    stage.github.merge(number);
    await stage.comment(number, 'Retired `moved.proto_1`');
    expect(await proposalsOf('moved')).toHaveLength(1);
    expect(await stage.latest('new%2Fhome.proto')).toMatchObject({ schema: text('moved') });
  });

  it('keep their proposal while GitHub still calls a merged one open', async () => {
    const { github } = stage;
    const number = open('stale', text('stale', 'bool more = 2'));
    await stage.check(number, 'success');
    const route = 'GET /pulls/{pull_number}';
    const lag = github.inject({ kind: 'stale', route, branch: 'stale', frozen: true, times: 1 });
    github.merge(number);
    expect(await published('stale', text('stale', 'bool more = 2'))).toMatchObject({ version: 2 });
    expect([lag.hits, await proposalsOf('stale')]).toMatchObject([1, [{ state: 'merged' }]]);
  });

  it('are proposed anew once another version has overtaken their retirement', async () => {
    const { github, api } = stage;
    const number = open('overtaken', null, { body: 'Breaking-Reason: Nobody reads it' });
    const { id } = await proposalOf('overtaken');
    github.close(number);
    await stage.reaches(id, 'rejected');
    await stage.publish('overtaken.proto', text('overtaken', 'bool more = 2'));

    github.reopen(number);
    const anew = await waitFor(
      async () => (await proposalsOf('overtaken')).find(({ state }) => state === 'open'),
      'a new proposal',
    );
    expect(anew.changes).toEqual([{ action: 'retire', subject: 'overtaken.proto', version: 2 }]);
    expect(await stage.proposal(id)).toMatchObject({ state: 'rejected', url: null });
    const inBase = { 'contracts/overtaken.proto': text('overtaken', 'bool more = 2') };
    github.edit(number, inBase);
    github.updateBranch(number);
    github.edit(number, { 'contracts/overtaken.proto': null });
    await stage.check(number, 'success');
    github.merge(number);
    await stage.comment(number, 'Retired `overtaken.proto_2`');
    expect((await api.get('/contracts/overtaken.proto/latest')).headers.has('deprecation')).toBe(
      true,
    );
  });

  it('use up no version number from a fork before the merge', async () => {
    const { github } = stage;
    const fork = (field: string) =>
      github.openFromFork('patch', inRepository({ 'forked.proto': text('forked', field) }));
    const dropped = fork('bool dropped = 2');
    await stage.check(dropped, 'success');
    github.close(dropped);
    const number = fork('bool taken = 2');
    await stage.check(number, 'success');
    expect(await proposalsOf('forked')).toEqual([]);
    github.merge(number);
    expect(await published('forked', text('forked', 'bool taken = 2'))).toMatchObject({
      version: 2,
    });
  });

  it('are rejected when closed and open when reopened, and publish only by a merge even without review', async () => {
    await stage.api.put('/policy/closed.proto', { review: 'none' });
    const number = open('closed', text('closed', 'bool more = 2'));
    const { id } = await proposalOf('closed');
    stage.github.close(number);
    await stage.reaches(id, 'rejected');
    stage.github.reopen(number);
    await stage.reaches(id, 'open');
    expect(await stage.latest('closed.proto')).toMatchObject({ version: 1 });
  });

  it('stay open when their proposal is withdrawn, but can no longer publish', async () => {
    const number = open('withdrawn', text('withdrawn', 'bool more = 2'));
    await stage.api.delete(`/proposals/${(await proposalOf('withdrawn')).id}`);
    await stage.check(number, 'failure');
    stage.github.merge(number);
    await stage.comment(number, 'Nothing was published');
    expect(await stage.latest('withdrawn.proto')).toMatchObject({ version: 1 });
    expect(stage.github.branches()).toContain('withdrawn');
  });

  it('are published in the order of their merges, though the later one is older', async () => {
    const { github } = stage;
    const importer = proto(['fresh.GetUser user = 1'], {
      package: 'later',
      imports: ['fresh.proto'],
    });
    const later = open('later', importer);
    const earlier = open('fresh', text('fresh'));
    await stage.check(later, 'failure');
    await stage.check(earlier, 'success');
    const route = 'GET /pulls/{pull_number}';
    const stalled = github.inject({
      kind: 'error',
      status: 422,
      route,
      branch: 'fresh',
      times: Infinity,
    });
    github.merge(earlier);
    github.merge(later);
    await waitFor(() => stalled.hits > 2, 'the earlier merge to be held up');
    stalled.lift();
    await published('later', importer);
  });

  it('link Avro types and JSON references, and leave other files alone', async () => {
    const record = (name: string, type: string) =>
      JSON.stringify({ type: 'record', name, namespace: 'shop', fields: [{ name: 'a', type }] });
    const object = (properties: object) => JSON.stringify({ type: 'object', properties });
    const files = {
      'avro/item.avsc': record('Item', 'string'),
      'avro/cart.avsc': record('Cart', 'shop.Item'),
      'json/name.schema.json': '{"type":"string"}',
      'json/person.json': object({ name: { $ref: 'name.schema.json' } }),
      'package.json': '{"name":"contracts"}',
    };
    const number = stage.github.openPull('formats', inRepository(files));
    stage.github.merge(number);
    expect(await stage.comment(number, 'Applied as proposal')).not.toContain('package.json');
    expect((await stage.latest('avro%2Fcart.avsc')).references).toMatchObject([
      { subject: 'avro/item.avsc' },
    ]);
    expect((await stage.latest('json%2Fperson.json')).references).toMatchObject([
      { subject: 'json/name.schema.json' },
    ]);
  });

  it('pass with no comment if they touch no contract, and fail if a name differs only in case', async () => {
    const docs = stage.github.openPull('docs', { 'contracts/README.md': 'Hello' });
    await stage.check(docs, 'success');
    expect(stage.github.pull(docs).comments).toEqual([]);
    await stage.comment(open('Guarded', text('other')), 'FILE_NAME_TAKEN');
  });
});
