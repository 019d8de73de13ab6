import { describe, expect, it } from '@jest/globals';
import { ADMIN, Core, refusal } from './harness.js';
import { findingsOf, REASON, rulesOf, textOf, Tree } from './tree-harness.js';

const core = new Core();

const LAMP = 'message Lamp { int32 watts = 1; }';
const BROKEN_LAMP = 'message Lamp { string watts = 1; }';
const RETYPED = ['FIELD_WIRE_COMPATIBLE_TYPE'];

async function treeWith(files, options = {}) {
  const tree = new Tree(core);
  await tree.publish(files, options);
  return tree;
}

describe('a type that moves', () => {
  const heat = (values) => `enum Heat { HEAT_UNSPECIFIED = 0; ${values} }`;

  it('is compared with its old self, also when a reviewer edits its new file', async () => {
    const tree = await treeWith({ 'a.proto': heat('HEAT_LOW = 1;') });
    const { errors } = await refusal(tree.push({ 'a.proto': '', 'b.proto': heat('') }));
    expect(errors).toMatchObject([{ path: 'b.proto', message: expect.stringContaining('moved') }]);

    const { proposal } = await tree.push({ 'a.proto': '', 'b.proto': heat('HEAT_LOW = 1;') });
    expect(findingsOf(proposal)).toMatchObject([{ breaks: ['source'], severity: 'warning' }]);
    const edits = { [tree.subject('b.proto')]: textOf(heat('')) };
    expect((await core.merge(proposal.id, edits)).state).toBe('failed');
  });

  it('is compared when it is copied first and removed later', async () => {
    const tree = await treeWith({ 'a.proto': heat('HEAT_LOW = 1;') });
    expect(rulesOf(await tree.publish({ 'b.proto': heat('') }))).toEqual(['TYPE_REDEFINED']);
    expect((await refusal(tree.push({ 'a.proto': '' }))).code).toBe('incompatible');
    expect((await refusal(tree.push({}, { retire: ['a.proto'] }))).code).toBe('incompatible');
  });

  it.each([
    ['unchanged', 'HEAT_LOW = 1;', 'merged'],
    ['broken', 'HEAT_SECRET = 2;', 'incompatible'],
  ])('gets one verdict whoever asks, and names no hidden file: %s', async (_, values, verdict) => {
    for (const [files, retire] of [
      [{ 'a.proto': '' }, []],
      [{}, ['a.proto']],
    ] as const) {
      const tree = await treeWith({ 'a.proto': heat('HEAT_LOW = 1;') });
      await tree.publish({ 'secret.proto': heat(values) });
      const grants = [{ role: 'writer' as const, context: tree.context, subjects: 'a.proto' }];
      const pushed = tree.push(files, { retire }, { id: 'w', name: 'w', grants });
      const told = await pushed.then(
        ({ proposal }) => core.merge(proposal.id),
        () => refusal(pushed),
      );
      expect('code' in told ? told.code : told.state).toBe(verdict);
      expect(JSON.stringify(told)).toContain('another contract');
      expect(JSON.stringify(told)).not.toMatch(/secret/i);
    }
  });

  it('is remembered when it is removed first and declared again later', async () => {
    const tree = await treeWith({ 'a.proto': heat('HEAT_LOW = 1;') });
    await tree.publish({ 'a.proto': '' });
    const { rules } = await refusal(tree.push({ 'b.proto': heat('HEAT_HIGH = 1;') }));
    expect(rules).toEqual(['ENUM_NUMBER_REUSED']);
  });

  it('takes the memory of its dropped numbers along, from file to file', async () => {
    const reused = 'message Lamp { int32 watts = 1; bool lit = 2; }';
    const tree = await treeWith({ 'a.proto': 'message Lamp { int32 watts = 1; string b = 2; }' });
    await tree.publish({ 'a.proto': LAMP }, REASON);
    for (const [from, to] of [
      ['a.proto', 'b.proto'],
      ['b.proto', 'c.proto'],
    ]) {
      const during = await refusal(tree.push({ [to]: reused }, { retire: [from] }));
      await tree.publish({ [to]: LAMP }, { retire: [from] });
      const after = await refusal(tree.push({ [to]: reused }));
      expect([during.rules, after.rules]).toEqual([
        ['FIELD_NUMBER_REUSED'],
        ['FIELD_NUMBER_REUSED'],
      ]);
    }
  });
});

describe('a file that a folder leaves behind', () => {
  const folder = { folder: true };

  it('is compared at submission and at merge, and named until it is retired', async () => {
    const tree = await treeWith({ 'v1/lamp.proto': LAMP });
    const renamed = { 'v1/lamps.proto': LAMP };
    const refused = await refusal(tree.push({ 'v1/lamps.proto': BROKEN_LAMP }, folder));
    expect(refused.rules).toEqual(RETYPED);

    const { proposal } = await tree.push(renamed, folder);
    const edits = { [tree.subject('v1/lamps.proto')]: textOf(BROKEN_LAMP) };
    expect((await core.merge(proposal.id, edits)).state).toBe('failed');

    await tree.publish(renamed, folder);
    const named = [{ rule: 'FILE_LEFT_BEHIND', path: 'v1/lamp.proto' }];
    expect(await tree.push(renamed, folder)).toMatchObject({ proposal: null, findings: named });
    await tree.publish(renamed, { ...folder, retire: ['v1/lamp.proto'] });
    expect((await tree.push(renamed, folder)).findings).toEqual([]);
  });

  it('hands the memory of its dropped numbers on', async () => {
    const tree = await treeWith({
      'lamp.proto': 'message Lamp { int32 watts = 1; string b = 2; }',
    });
    await tree.publish({ 'lamp.proto': LAMP }, REASON);
    await tree.publish({ 'lamps.proto': LAMP }, folder);
    const reused = { 'lamps.proto': 'message Lamp { int32 watts = 1; bool lit = 2; }' };
    expect((await refusal(tree.push(reused, folder))).rules).toEqual(['FIELD_NUMBER_REUSED']);
  });

  it('is not blamed again for a break that was waived', async () => {
    const tree = await treeWith({ 'lamp.proto': LAMP });
    await tree.publish({ 'lamps.proto': BROKEN_LAMP }, { ...folder, ...REASON });
    const later = await tree.push({ 'lamps.proto': `${BROKEN_LAMP} message More {}` }, folder);
    expect(rulesOf(later)).toEqual([]);
  });

  it("is not another team's file, nor a topic's copy", async () => {
    const tree = await treeWith({ 'acme/a/lamp.proto': LAMP, 'lamps-value': LAMP });
    const pushed = await tree.push({ 'acme/b/lamp.proto': BROKEN_LAMP }, folder);
    expect([rulesOf(pushed), pushed.findings]).toEqual([['TYPE_REDEFINED'], []]);
  });

  it('may lie anywhere if it was in the module', async () => {
    const tree = await treeWith({ 'old/lamp.proto': LAMP }, { module: 'm' });
    const { rules } = await refusal(tree.push({ 'new/lamp.proto': BROKEN_LAMP }, { module: 'm' }));
    expect(rules).toEqual(RETYPED);
  });
});

describe('a module', () => {
  it('is remembered by an unchanged push, and names a gone file that is still imported', async () => {
    const user = { 'user.proto': 'import "lamp.proto"; message Room { Lamp lamp = 1; }' };
    const tree = await treeWith({ 'lamp.proto': LAMP, ...user });
    await tree.push({ 'lamp.proto': LAMP, ...user }, { module: 'm' });
    expect((await tree.push(user, { module: 'm' })).findings).toMatchObject([
      { rule: 'FILE_GONE', message: expect.stringContaining('message shop.Lamp') },
    ]);
    await tree.push({ 'lamp.proto': LAMP }, { module: 'another' });
    expect((await tree.push(user, { module: 'm' })).findings).toEqual([]);
  });
});

describe('a second declaration', () => {
  it('is a warning that says what differs, unless the policy makes it block', async () => {
    const tree = await treeWith({ a: LAMP });
    expect(rulesOf(await tree.push({ copy: `// The same.\n${LAMP}` }))).toEqual([]);
    expect(findingsOf(await tree.push({ b: BROKEN_LAMP }))).toMatchObject([
      {
        severity: 'warning',
        message:
          'shop.Lamp is declared differently in "a". Only here: `string watts = 1`. Only there: `int32 watts = 1`.',
      },
    ]);
    await core.setPolicy(`:${tree.context}:`, { rules: { lint: { TYPE_REDEFINED: 'error' } } });
    expect((await refusal(tree.push({ c: BROKEN_LAMP }))).rules).toEqual(['TYPE_REDEFINED']);
  });

  it('is found within one proposal, and not across contexts', async () => {
    await treeWith({ a: 'message Lamp {}' });
    const pushed = await new Tree(core).push({ a: LAMP, b: BROKEN_LAMP });
    expect(rulesOf(pushed)).toEqual(['TYPE_REDEFINED']);
  });

  it('tells nothing of a contract that the caller may not read', async () => {
    const tree = await treeWith({ secret: LAMP });
    const grants = [{ role: 'writer' as const, context: tree.context, subjects: 'mine' }];
    const pushed = await tree.push({ mine: BROKEN_LAMP }, {}, { id: 'w', name: 'w', grants });
    const { changes } = await core.registry.reviews.details(pushed.proposal.id);
    const told = [{ message: 'shop.Lamp is declared differently in another contract.' }];
    expect([findingsOf(pushed), findingsOf({ changes })]).toMatchObject([told, told]);
  });
});

describe('a path that is taken', () => {
  it('stays with its holder, and may not be hidden by a subject of that name', async () => {
    const tree = new Tree(core);
    const path = 'acme/lamp.proto';
    await core.publish(tree.subject('z-value'), textOf(LAMP), { path });
    const second = await core.publish(tree.subject('a-value'), textOf('message A {}'), { path });
    expect(second.findings).toMatchObject([{ rule: 'PATH_TAKEN', severity: 'warning' }]);
    const next = await core.submit(tree.subject('z-value'), textOf(`${LAMP} message B {}`));
    expect(next.findings).toEqual([]);
    expect((await refusal(tree.push({ [path]: 'message C {}' }))).rules).toEqual(['PATH_TAKEN']);
  });
});

describe('retiring', () => {
  const retire = { retire: ['lamp.proto'] };

  it('is a break where the types go nowhere, waits for review, and has no event', async () => {
    const tree = await treeWith({ 'lamp.proto': LAMP });
    const subject = tree.subject('lamp.proto');
    const events = await core.events(subject);
    expect((await refusal(tree.push({}, retire))).rules).toEqual(['FILE_NO_DELETE']);
    const { proposal } = await tree.push({}, { ...retire, ...REASON });
    expect(proposal.changes).toMatchObject([{ action: 'retire', version: 1, ...REASON }]);
    expect((await tree.latest('lamp.proto')).retiredAt).toBeNull();
    expect(await tree.push({}, retire)).toMatchObject({
      proposal: { id: proposal.id },
      changes: [],
    });

    await core.reject(proposal.id);
    await core.registry.reviews.reopen(proposal.id);
    await core.merge(proposal.id);
    expect(await tree.latest('lamp.proto')).toMatchObject({ id: 1, retiredAt: expect.anything() });
    expect(await tree.push({}, retire)).toMatchObject({ proposal: null, changes: [] });
    expect(await core.events(subject)).toEqual(events);
  });

  it('takes no new importers, until the same text brings the subject back', async () => {
    const tree = await treeWith({ 'lamp.proto': LAMP });
    await tree.publish({}, { ...retire, ...REASON });
    const user = { 'user.proto': 'import "lamp.proto"; message Room { Lamp lamp = 1; }' };
    expect((await refusal(tree.push(user))).rules).toEqual(['IMPORT_UNAVAILABLE']);
    await tree.publish({ 'lamp.proto': LAMP });
    await tree.publish(user);
    expect(await tree.latest('lamp.proto')).toMatchObject({ version: 2, retiredAt: null });
  });

  it('fails at merge if a newer version has been published', async () => {
    const tree = await treeWith({ 'lamp.proto': LAMP });
    const { proposal } = await tree.push({}, { ...retire, ...REASON });
    await tree.publish({ 'lamp.proto': `${LAMP} message More {}` });
    expect((await core.merge(proposal.id)).findings[0].rule).toBe('CHANGE_OVERTAKEN');
  });

  it.each([
    ['', 'failed'],
    ['enum Heat { HEAT_UNSPECIFIED = 0; }', 'merged'],
  ])('looks for its types in a higher version that went first: "%s"', async (kept, state) => {
    const heat = 'enum Heat { HEAT_UNSPECIFIED = 0; }';
    const tree = await treeWith({ 'lamp.proto': LAMP, 'heat.proto': heat });
    const merged = { 'lamp.proto': `${LAMP} ${heat}` };
    const { proposal } = await tree.push(merged, { retire: ['heat.proto'] });
    await tree.publish({ 'lamp.proto': `${LAMP} ${kept} message More {}` });
    expect((await core.merge(proposal.id)).state).toBe(state);
  });

  it('is not undone by a change that was proposed before it', async () => {
    const tree = await treeWith({ 'lamp.proto': LAMP });
    const edit = await tree.push({ 'lamp.proto': `// A lamp.\n${LAMP}` });
    await tree.publish({ 'lamps.proto': LAMP }, retire);
    expect((await core.merge(edit.proposal.id)).findings[0].rule).toBe('CHANGE_OVERTAKEN');
    expect(Object.keys(await tree.current())).toEqual(['lamps.proto']);
  });

  it('needs no review where the policy asks for none, and a right to propose', async () => {
    const tree = await treeWith({ 'lamp.proto': LAMP });
    const reader = { ...ADMIN, grants: [{ role: 'reader' as const }] };
    expect((await refusal(tree.push({}, retire, reader))).code).toBe('forbidden');
    await core.setPolicy(`:${tree.context}:`, { review: 'none' });
    await tree.push({ 'lamps.proto': LAMP }, retire);
    expect(Object.keys(await tree.current())).toEqual(['lamps.proto']);
  });

  it('is refused for an unknown subject, and for one that is submitted too', async () => {
    const tree = new Tree(core);
    expect((await refusal(tree.push({}, retire))).code).toBe('subject-not-found');
    expect((await refusal(tree.push({ 'lamp.proto': LAMP }, retire))).code).toBe('invalid-request');
  });

  it('of an Avro file is a break unless the proposal has the same schema', async () => {
    const tree = new Tree(core);
    const avro = { schemaType: 'AVRO' as const, schema: '{"type":"fixed","name":"F","size":1}' };
    await core.publish(tree.subject('a.avsc'), avro.schema, avro);
    const submit = (inputs) =>
      core.registry.submissions.submit(ADMIN, inputs, { retire: [tree.subject('a.avsc')] });
    expect((await refusal(submit([]))).rules).toEqual(['FILE_NO_DELETE']);
    const renamed = await submit([{ ...avro, subject: tree.subject('b.avsc') }]);
    expect(findingsOf(renamed)).toMatchObject([{ breaks: ['source'] }]);
  });
});
