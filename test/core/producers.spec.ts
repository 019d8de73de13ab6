import { describe, expect, it } from '@jest/globals';
import type { Reference } from '#libs/registry';
import { ADMIN, Core, refusal } from './harness.js';
import { textOf, Tree } from './tree-harness.js';

const core = new Core();

const PATH = 'acme/money.proto';
const money = (more = '') => `message Money { int64 cents = 1; ${more} }`;
const ORDER = `import "${PATH}"; message Order { Money total = 1; }`;

function requestOf(body: string, references: Reference[] = []) {
  const plain = {
    schemaType: 'PROTOBUF',
    metadata: null,
    ruleSet: null,
    normalize: false,
  } as const;
  return { ...plain, schema: textOf(body), references };
}

/** Asks as a Kafka producer does: for the import by its path, and then for the schema itself. */
async function produce(tree: Tree, imported: string, how: 'lookUp' | 'register' = 'lookUp') {
  const { lookups, registrations } = core.confluent();
  const ask = (name: string, request: ReturnType<typeof requestOf>) =>
    how === 'lookUp'
      ? lookups.lookUp(ADMIN, tree.subject(name), request, false)
      : registrations.register(ADMIN, tree.subject(name), request);
  const { version } = await ask(PATH, requestOf(imported));
  return ask('order.proto', requestOf(ORDER, [{ name: PATH, subject: PATH, version }]));
}

describe.each(['none', 'required'] as const)('with review %s', (review) => {
  it('a producer finds the importer of its own import, after a change of comments', async () => {
    const tree = new Tree(core);
    await core.setPolicy(`:${tree.context}:`, { review });
    const [commented, wider] = [`// Cents.\n${money()}`, money('string currency = 2;')];
    await tree.publish({ [PATH]: money(), 'order.proto': ORDER });
    await tree.publish({ [PATH]: commented, 'order.proto': ORDER });
    expect((await tree.latest('order.proto')).references).toMatchObject([{ version: 1 }]);
    expect((await produce(tree, commented)).version).toBe(1);

    await tree.publish({ [PATH]: wider, 'order.proto': ORDER });
    expect((await produce(tree, commented)).version).toBe(1);
    expect((await produce(tree, wider)).version).toBe(2);
  });
});

it('without review, an importer is not found under an import that really differs', async () => {
  const tree = new Tree(core);
  await core.setPolicy(`:${tree.context}:`, { review: 'none' });
  await tree.publish({ [PATH]: money(), 'order.proto': ORDER });
  await tree.publish({ [PATH]: money('string currency = 2;') });
  const { message } = await refusal(produce(tree, money('string currency = 2;')));
  expect(message).toBe('Schema not found');
});

describe('a copy that is named like the path of another contract', () => {
  const versions = [
    money(),
    money('string currency = 2;'),
    money('string currency = 2; bool net = 3;'),
  ];

  async function publishAsHolder(tree: Tree, body: string) {
    const { subject } = await core.publish(tree.subject('money-value'), textOf(body), {
      path: PATH,
    });
    await core.publish(tree.subject('order.proto'), textOf(ORDER), {
      references: [{ name: PATH, subject }],
    });
  }

  async function treeWithCopy() {
    const tree = new Tree(core);
    await publishAsHolder(tree, versions[0]);
    await publishAsHolder(tree, versions[1]);
    await tree.publish({ [PATH]: versions[1] });
    return tree;
  }

  it.each(['lookUp', 'register'] as const)(
    "leaves the holder's producers theirs: %s",
    async (how) => {
      const tree = await treeWithCopy();
      await publishAsHolder(tree, versions[2]);
      for (const [index, body] of versions.entries()) {
        expect((await produce(tree, body, how)).version).toBe(index + 1);
      }
      expect(await core.registry.reviews.openProposals({ subjects: [tree.subject(PATH)] })).toEqual(
        [],
      );
    },
  );

  it('is still found for what it alone holds', async () => {
    const tree = await treeWithCopy();
    const own = money('string currency = 2; string note = 9;');
    await tree.publish({ [PATH]: own });
    const found = await core
      .confluent()
      .lookups.lookUp(ADMIN, tree.subject(PATH), requestOf(own), false);
    expect(found).toMatchObject({ subject: tree.subject(PATH), version: 2 });
  });

  it("lets the holder's team propose an importer of a version that the copy lacks", async () => {
    const tree = await treeWithCopy();
    const request = requestOf(ORDER.replace('Order', 'Bill'), [
      { name: PATH, subject: PATH, version: 2 },
    ]);
    await refusal(core.confluent().registrations.register(ADMIN, tree.subject('bill'), request));
    expect((await core.get(tree.subject('bill'), 1)).references).toMatchObject([
      { subject: tree.subject('money-value'), version: 2 },
    ]);
  });

  it('is told so, also where its own path is another', async () => {
    const tree = new Tree(core);
    await publishAsHolder(tree, versions[0]);
    const copy = await core.publish(tree.subject(PATH), textOf(versions[0]), {
      path: 'copy.proto',
    });
    expect(copy.findings).toMatchObject([{ rule: 'PATH_TAKEN', severity: 'warning' }]);
    await publishAsHolder(tree, versions[1]);
    expect((await produce(tree, versions[1])).version).toBe(2);
  });
});

it('a contract that takes the name of a subject as its path does not answer for it', async () => {
  const tree = new Tree(core);
  await core.publish(tree.subject('orders-value'), textOf(money()), { path: PATH });
  const other = 'message Other {}';
  await core.publish(tree.subject('later'), textOf(other), { path: 'orders-value' });
  const asked = core
    .confluent()
    .lookups.lookUp(ADMIN, tree.subject('orders-value'), requestOf(other), false);
  expect((await refusal(asked)).message).toBe('Schema not found');
});
