import { describe, expect, it } from '@jest/globals';
import { ADMIN, Core, refusal } from './harness.js';
import { findingsOf, REASON, rulesOf, textOf, Tree } from './tree-harness.js';

const core = new Core();

const CROP = 'enum Crop { CROP_UNSPECIFIED = 0; }';
const SOIL = 'enum Soil { SOIL_UNSPECIFIED = 0; }';
const KINDS = { 'kinds.proto': `${CROP} ${SOIL}` };
const NO_SOIL = { 'kinds.proto': CROP };
const plot = (via = 'kinds.proto') => ({
  'plot.proto': `import "${via}"; message Plot { Soil soil = 1; }`,
});

async function treeWith(files) {
  const tree = new Tree(core);
  await tree.publish(files);
  return tree;
}

describe('a change after which an importer does not compile', () => {
  it('is refused whatever the reason, unless the proposal mends or retires the importer', async () => {
    const tree = await treeWith({ ...KINDS, ...plot() });
    const { errors } = await refusal(tree.push(NO_SOIL, REASON));
    expect(errors).toMatchObject([
      { rule: 'IMPORTER_BROKEN', message: expect.stringMatching(/"plot.proto".*"Soil" is not/) },
    ]);
    const mended = { ...NO_SOIL, 'soil.proto': SOIL, ...plot('soil.proto') };
    const retired = await tree.check(NO_SOIL, { retire: ['plot.proto'], ...REASON });
    const reports = [...retired.contracts, ...(await tree.check(mended)).contracts];
    expect(reports.map(({ ok }) => ok)).not.toContain(false);
  });

  it.each([
    ['a new name that the importer has', { 'kinds.proto': `${CROP} ${SOIL} message Plot {}` }, {}],
    ['a public import that goes', { 'all.proto': 'import "kinds.proto";' }, {}],
    ['a type that goes from behind a public import', NO_SOIL, {}],
    ['a retired import', { 'k.proto': KINDS['kinds.proto'] }, { retire: ['kinds.proto'] }],
  ])('may be %s', async (_, files, options) => {
    const all = { 'all.proto': 'import public "kinds.proto";' };
    const tree = await treeWith({ ...KINDS, ...all, ...plot('all.proto') });
    expect((await refusal(tree.push(files, options))).rules).toEqual(['IMPORTER_BROKEN']);
  });

  it.each([0, 1])('fails at merge when the proposal number %i went first', async (first) => {
    const tree = await treeWith(KINDS);
    const ids = [(await tree.push(NO_SOIL)).proposal.id, (await tree.push(plot())).proposal.id];
    expect((await core.merge(ids[first])).state).toBe('merged');
    const { findings } = await core.merge(ids[1 - first]);
    expect(findings.filter(({ severity }) => severity === 'error')).toMatchObject([
      { rule: 'IMPORTER_BROKEN', message: expect.stringContaining('"plot.proto"') },
    ]);
  });

  it('fails one of two merges that run at once', async () => {
    for (let round = 0; round < 3; round++) {
      const tree = await treeWith({ ...KINDS, 'all.proto': 'import public "kinds.proto";' });
      const pushed = [await tree.push(NO_SOIL), await tree.push(plot('all.proto'))];
      const merged = await Promise.all(pushed.map(({ proposal }) => core.merge(proposal.id)));
      expect(merged.map(({ state }) => state).sort()).toEqual(['failed', 'merged']);
    }
  });

  it('may be the deletion of a latest version', async () => {
    const tree = await treeWith({ ...KINDS, ...plot() });
    await tree.publish({ ...NO_SOIL, 'soil.proto': SOIL, ...plot('soil.proto') });
    const { rules } = await refusal(core.proposeDeletion(tree.subject('plot.proto'), 2));
    expect(rules).toEqual(['IMPORTER_BROKEN']);
  });

  it("only warns under Confluent's policy, and is not held against later changes", async () => {
    const tree = await treeWith({ ...KINDS, ...plot() });
    await core.setPolicy(`:${tree.context}:`, { review: 'none', enforce: ['confluent'] });
    expect(rulesOf(await tree.push(NO_SOIL))).toContain('IMPORTER_BROKEN');
    await core.setPolicy(`:${tree.context}:`, { review: null, enforce: null });
    expect(rulesOf(await tree.push({ 'kinds.proto': `${CROP} message More {}` }))).toEqual([]);

    const references = [{ name: 'kinds.proto', subject: 'kinds.proto', version: 1 }];
    const wider = textOf(`${plot()['plot.proto']} message Yield {}`);
    const next = await core.publish(tree.subject('plot.proto'), wider, { references });
    expect(next).toMatchObject({ version: 2, state: 'published' });
  });
});

describe('an import that has moved on', () => {
  const money = (more = '') => ({ 'money.proto': `message Money { int64 cents = 1; ${more} }` });
  const COMMENTED = money('/* Minor units. */');
  const WIDER = money('string currency = 2;');
  const TAX = {
    'tax.proto': 'import "money.proto"; message Tax { Money due = 1; enum E { A = 0; } }',
  };
  const bill = (more = '') => ({
    'bill.proto': `import "money.proto"; import "tax.proto"; message Bill { Money net = 1; Tax tax = 2; ${more} }`,
  });
  const NOTED = bill('string note = 3;');
  const ALL = { ...money(), ...TAX, ...bill() };
  const writerOn = (tree) => ({
    id: 'billing',
    name: 'billing',
    grants: [
      { role: 'reader' as const },
      { role: 'writer' as const, context: tree.context, subjects: 'bill*' },
    ],
  });

  it('makes no followers if only its comments changed', async () => {
    const tree = await treeWith(ALL);
    expect((await tree.publish({ ...ALL, ...COMMENTED })).changes).toHaveLength(1);
    expect((await tree.push({ ...ALL, ...COMMENTED })).changes).toEqual([]);
    await tree.publish({ 'fresh.proto': bill()['bill.proto'].replace('Bill', 'Fresh') });
    expect(await tree.served('fresh.proto')).toEqual([
      'fresh.proto@1',
      'money.proto@1',
      'tax.proto@1',
    ]);
  });

  it('makes marked followers without lint, and one finding for one cause', async () => {
    const tree = await treeWith(ALL);
    const retyped = { ...ALL, 'money.proto': 'message Money { string cents = 1; }' };
    expect((await refusal(tree.push(retyped))).errors).toMatchObject([{ path: 'money.proto' }]);
    const { changes } = await tree.publish(retyped, REASON);
    expect(changes.map(({ follows }) => follows?.length)).toEqual([undefined, 1, 2]);
    expect(findingsOf({ changes })).toHaveLength(1);
    expect(rulesOf({ changes: (await tree.check(retyped)).contracts.slice(1) })).toEqual([]);
  });

  it.each([
    [
      'AVRO' as const,
      (type) => ({ type: 'record', name: 'Money', fields: [{ name: 'cents', type }] }),
      { type: 'record', name: 'Tax', fields: [{ name: 'due', type: 'Money' }] },
    ],
    [
      'JSON' as const,
      (type) => ({ type: 'object', properties: { cents: { type } } }),
      { type: 'object', properties: { due: { $ref: 'Money' } } },
    ],
  ])('gives one finding for one cause in %s too', async (schemaType, moneyOf, tax) => {
    const tree = new Tree(core);
    const push = (type) =>
      core.registry.submissions.submit(
        ADMIN,
        Object.entries({ Money: moneyOf(type), Tax: tax }).map(([name, schema]) => ({
          subject: tree.subject(name),
          schemaType,
          schema: JSON.stringify(schema),
        })),
      );
    await core.merge((await push('string')).proposal.id);
    expect((await refusal(push('boolean'))).errors).toMatchObject([{ path: 'Money' }]);
  });

  it("brings another team's file along, through review, and only once", async () => {
    const tree = await treeWith(ALL);
    await tree.publish(WIDER);
    const first = await tree.push(NOTED, {}, writerOn(tree));
    expect(first.changes[0]).toMatchObject({
      subject: tree.subject('tax.proto'),
      follows: [{ subject: tree.subject('money.proto'), version: 2 }],
    });
    expect((await tree.push(NOTED, {}, writerOn(tree))).changes).toEqual([]);
    await core.registry.proposals.withdraw(writerOn(tree), first.proposal.id);
    await tree.publish(NOTED);
    expect(await tree.served('bill.proto')).toEqual([
      'bill.proto@3',
      'money.proto@2',
      'tax.proto@3',
    ]);
  });

  it('brings along a file that pins the version from before a type moved', async () => {
    const tree = await treeWith({ ...money(), ...TAX });
    const split = { 'money.proto': 'import public "cash.proto";' };
    await tree.publish({ ...split, 'cash.proto': money()['money.proto'] }, REASON);
    const text = bill()['bill.proto'].replace('money.proto', 'cash.proto');
    const twice = await refusal(tree.push({ 'bill.proto': `${text} message Tax {}` }));
    expect(twice.errors).toMatchObject([{ message: expect.stringContaining('"shop.Tax"') }]);
    await tree.publish({ 'bill.proto': text });
    const served = await tree.served('bill.proto');
    expect(served).toEqual(['bill.proto@1', 'cash.proto@1', 'money.proto@2', 'tax.proto@2']);
    expect((await tree.push({ 'bill.proto': text })).changes).toEqual([]);
  });

  it('follows through a chain of files', async () => {
    const link = (name, to) => `import "${to}.proto"; message ${name} {}`;
    const top = (more) => ({ 'top.proto': `import "money.proto"; ${link('Top', 'b')} ${more}` });
    const chain = { 'a.proto': link('A', 'money'), 'b.proto': link('B', 'a') };
    const tree = await treeWith({ ...money(), ...chain, ...top('') });
    await tree.publish({ ...WIDER, ...top('message More {}') });
    const served = await tree.served('top.proto');
    expect(served).toEqual(['a.proto@2', 'b.proto@2', 'money.proto@2', 'top.proto@2']);
  });

  it.each([
    [
      'has a pending version',
      (tree) => tree.push({ 'tax.proto': `${TAX['tax.proto']} message X {}` }),
    ],
    ['would skip review', (tree) => core.setPolicy(tree.subject('tax.proto'), { review: 'none' })],
  ])('stays at the older version where the third file %s', async (_, arrange) => {
    const tree = await treeWith(ALL);
    await tree.publish(WIDER);
    await arrange(tree);
    await core.merge((await tree.push(NOTED, {}, writerOn(tree))).proposal.id);
    expect(await tree.served('bill.proto')).toEqual([
      'bill.proto@2',
      'money.proto@1',
      'tax.proto@1',
    ]);
  });
});

describe('a dependency', () => {
  it('is taken only while it is imported and not published', async () => {
    const tree = new Tree(core);
    const push = (kinds, more = '') =>
      core.registry.submissions.submit(ADMIN, [
        { subject: tree.subject('plot.proto'), schema: textOf(plot()['plot.proto'] + more) },
        { subject: tree.subject('kinds.proto'), schema: textOf(kinds), dependency: true },
        { subject: tree.subject('unused.proto'), schema: 'not even valid', dependency: true },
      ]);
    const first = await push('enum Soil { bad_style = 0; }');
    expect([first.changes.length, rulesOf(first)]).toEqual([2, []]);
    await core.merge(first.proposal.id);
    expect(await push(SOIL, 'message More {}')).toMatchObject({
      changes: [{ subject: tree.subject('plot.proto') }],
      findings: [{ rule: 'DEPENDENCY_DIFFERS' }],
    });
  });

  it("on protovalidate's file is built in, until a copy is published", async () => {
    const tree = new Tree(core);
    const path = 'buf/validate/validate.proto';
    const user = (rule) =>
      `import "${path}"; message A { string x = 1 [(buf.validate.field).string.${rule}]; }`;
    await tree.publish({ 'a.proto': user('min_len = 1') });
    await tree.publish({ [path]: 'package buf.validate; message Own {}' });
    await tree.publish({ 'b.proto': `import "${path}"; message B { buf.validate.Own own = 1; }` });
    expect(await tree.served('b.proto')).toEqual(['b.proto@1', `${path}@1`]);
  });
});
