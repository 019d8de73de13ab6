import { describe, expect, it } from '@jest/globals';
import type { Writer } from '#libs/registry';
import { proto } from '../support/protos.js';
import { Core, refusal } from './harness.js';

const core = new Core();
const text = (name: string, fields = 'string id = 1;') =>
  `syntax = "proto3"; message ${name} { ${fields} }`;
const names = (prefix: string, length: number) => Array.from({ length }, (_, n) => `${prefix}${n}`);

/** Starts them in one turn, so that they form one group. */
function together<Result>(works: Record<string, (writer: Writer) => Promise<Result>>) {
  return Promise.allSettled(
    Object.entries(works).map(([subject, work]) =>
      core.store.sharedTransaction([subject], async (writer) => {
        await writer.lock([subject]);
        return work(writer);
      }),
    ),
  );
}

async function transactionsOf(prefix: string) {
  const rows = await core.database.query<{ name: string; id: string }>(
    'SELECT name, xmin::text AS id FROM subjects WHERE starts_with(name, $1) ORDER BY name',
    [prefix],
  );
  return { subjects: rows.map(({ name }) => name), count: new Set(rows.map(({ id }) => id)).size };
}

describe('writes that come together', () => {
  const nothing = async () => 'done';

  it('share a transaction', async () => {
    await together({ shared1: nothing, shared2: nothing, shared3: nothing });
    expect((await transactionsOf('shared')).count).toBe(1);
  });

  it('keep nothing of one that fails, which fails no other', async () => {
    const failing = () => Promise.reject(new Error('Its own fault.'));
    expect(await together({ part1: nothing, part2: failing, part3: nothing })).toMatchObject([
      { value: 'done' },
      { reason: { message: 'Its own fault.' } },
      { value: 'done' },
    ]);
    expect(await transactionsOf('part')).toEqual({ subjects: ['part1', 'part3'], count: 2 });
  });

  it.each([
    ['subject', (writer: Writer) => writer.lock(['common'])],
    ['policy', (writer: Writer) => writer.lockPolicy('common')],
  ])('run apart once two turn out to need one %s', async (kind, lock) => {
    await together<unknown>({ [`${kind}1`]: lock, [`${kind}2`]: lock });
    expect((await transactionsOf(kind)).count).toBe(2);
  });

  it('do not wait for one that waits for a lock', async () => {
    await core.store.transaction((writer) => writer.lock(['held']));
    let blocked: Promise<unknown> | undefined;
    await core.store.transaction(async (holder) => {
      await holder.lock(['held']);
      const lock = (subject: string) =>
        core.store.sharedTransaction([subject], (writer) => writer.lock([subject]));
      blocked = lock('held');
      await lock('free');
    });
    await blocked;
    expect((await transactionsOf('free')).subjects).toEqual(['free']);
  });
});

describe('unreviewed versions that come together', () => {
  it('each get their own verdict, number, id, event and count', async () => {
    await core.setPolicy(undefined, { review: 'none' });
    await core.submit('old', text('Old'));
    const before = { ...core.registry.submissions.verdicts };
    const added = Promise.all([
      ...names('New', 8).map((name) => core.submit(name, text(name))),
      ...names('twin', 2).map((name) => core.submit(name, text('Twin'))),
      ...names('c', 3).map((comment) => core.submit('one', `${text('One')} // ${comment}`)),
    ]);
    const broken = await refusal(core.submit('old', text('Old', 'double id = 1;')));
    const contracts = await added;

    expect(broken.code).toBe('incompatible');
    expect(new Set(contracts.slice(0, 10).map(({ id }) => id)).size).toBe(9);
    expect(
      contracts
        .slice(10)
        .map(({ version }) => version)
        .sort(),
    ).toEqual([1, 2, 3]);
    for (const { subject, version, id } of contracts) {
      expect(await core.get(subject, version)).toMatchObject({ id, state: 'published' });
      expect((await core.events(subject)).filter((e) => e.version === version)).toHaveLength(1);
    }
    expect(await core.history('old')).toHaveLength(1);
    const { passed, incompatible } = core.registry.submissions.verdicts;
    expect([passed - before.passed, incompatible - before.incompatible]).toEqual([13, 1]);
  });
});

describe('reads that come together', () => {
  it('each get their own answer', async () => {
    await core.setPolicy(undefined, { review: 'none' });
    await core.submit('first', text('First'), { path: 'first.proto' });
    await core.submit('second', text('Second'), { path: 'second.proto' });
    const { reader } = core.store;
    const claimsOf = (name: string, path: string) =>
      reader.claims({
        names: [{ context: '.', name }],
        paths: [{ context: '.', path, schemaType: 'PROTOBUF' }],
      });
    expect(
      await Promise.all([claimsOf('First', 'second.proto'), claimsOf('Second', 'none.proto')]),
    ).toMatchObject([
      { declarers: [{ subject: 'first', names: ['First'] }], holders: [{ subject: 'second' }] },
      { declarers: [{ subject: 'second', names: ['Second'] }], holders: [] },
    ]);
  });

  it('are not failed by a value that PostgreSQL refuses of another', async () => {
    await core.submit('sound', proto(['string id = 1']));
    const reads = ['sound', 'zero\0'].map((subject) => core.store.reader.histories([subject]));
    expect(await Promise.allSettled(reads)).toMatchObject([
      { value: [{ lastVersion: 1 }] },
      { status: 'rejected' },
    ]);
  });
});
