import { describe, expect, it } from '@jest/globals';
import type { SubmissionInput } from '#libs/registry';
import { proto } from '../support/protos.js';
import { ADMIN, Core, refusal } from './harness.js';

const core = new Core();

/** A file `name` with the message `name.M`, which uses each import. */
function file(name: string, imports: string[] = [], fields: string[] = []) {
  const used = imports.map((other, index) => `${other}.M f${index} = ${index + 10}`);
  return proto([...fields, ...used], { package: name, message: 'M', imports });
}

const inputs = (context: string, files: Record<string, string>): SubmissionInput[] =>
  Object.entries(files).map(([name, schema]) => ({ subject: `:.${context}:${name}`, schema }));

const push = (context: string, files: Record<string, string>) =>
  core.registry.submissions.submit(ADMIN, inputs(context, files));

async function publishAll(context: string, files: Record<string, string>) {
  await core.merge((await push(context, files)).proposal!.id);
}

describe('an import', () => {
  it('is found by path in its context, and pinned', async () => {
    await core.publish(':.path:money-value', file('money'), { path: 'money' });
    const first = await core.publish(':.path:order', file('order', ['money']));
    expect(first.references).toEqual([
      { name: 'money', subject: ':.path:money-value', version: 1 },
    ]);

    await core.publish(':.path:money-value', file('money', [], ['bool a = 1']), { path: 'money' });
    expect((await core.get(':.path:order', 1)).references[0]?.version).toBe(1);
    expect(await core.submit(':.path:order', first.text)).toMatchObject({
      version: 2,
      references: [{ version: 2 }],
    });
    const elsewhere = await refusal(core.submit(':.other:order', first.text));
    expect(elsewhere.errors).toMatchObject([{ rule: 'IMPORT_NOT_FOUND', line: 2 }]);
  });

  it('means the first subject that had its path, unless a reference names another', async () => {
    await core.publish(':.twice:z', file('money'), { path: 'money' });
    await core.publish(':.twice:b', file('money'), { path: 'money' });
    const order = file('order', ['money']);
    expect((await core.submit(':.twice:plain', order)).references).toMatchObject([
      { subject: ':.twice:z' },
    ]);
    const references = [{ name: 'money', subject: 'b', version: 1 }];
    expect((await core.submit(':.twice:order', order, { references })).references).toEqual([
      { name: 'money', subject: ':.twice:b', version: 1 },
    ]);
  });

  it('must be published, and not under deletion', async () => {
    const money = await core.submit(':.early:money', file('money'));
    const order = (more = {}) => core.submit(':.early:order', file('order', ['money']), more);
    expect((await refusal(order())).message).toContain('still pending');
    const references = [{ name: 'money', subject: 'money', version: 1 }];
    expect((await refusal(order({ references }))).message).toContain('which is pending');

    await core.merge(money.proposalId);
    await core.proposeDeletion(':.early:money', 1);
    expect((await refusal(order())).code).toBe('import-unavailable');
  });

  it('is compared through, so that a reference to an incompatible definition is caught', async () => {
    await core.publish(':.through:money', file('money', [], ['string a = 1']));
    await core.publish(':.through:order', file('order', ['money']));
    await core.publish(':.through:money', file('money', [], ['double a = 1']), {
      breakingReason: 'x',
    });
    const { code } = await refusal(core.submit(':.through:order', file('order', ['money'])));
    expect(code).toBe('incompatible');
  });

  it('may form a diamond, but its references may not state two versions of one file', async () => {
    const sides = {
      base: file('base'),
      left: file('left', ['base']),
      right: file('right', ['base']),
    };
    await publishAll('diamond', sides);
    core.forget();
    await core.publish(':.diamond:top', file('top', ['left', 'right']));

    await publishAll('diamond', { base: file('base', [], ['bool a = 1']), left: sides.left });
    const { rules, message } = await refusal(
      core.submit(':.diamond:top', file('top', ['left', 'right']), {
        references: [{ name: 'right', subject: 'right', version: 1 }],
      }),
    );
    expect(rules).toEqual(['IMPORT_VERSION_CONFLICT']);
    expect(message).toContain('one through "right" and another through "left"');
  });

  it('may not lead back to an earlier version of its importer', async () => {
    await publishAll('back', { base: file('base'), user: file('user', ['base']) });
    expect((await refusal(core.submit(':.back:base', file('base', ['user'])))).rules).toEqual([
      'IMPORT_CYCLE',
    ]);
  });

  it('is compiled again where its artifact was not kept', async () => {
    await publishAll('bare', { a: file('a'), b: file('b', ['a']) });
    await core.database.query(`UPDATE versions SET artifact = NULL WHERE subject = ':.bare:a'`);
    core.forget();
    expect((await core.submit(':.bare:c', file('c', ['b']))).isNew).toBe(true);
  });

  it('keeps its target from deletion, whether it is published or pending', async () => {
    await core.publish(':.held:money', file('money'));
    const order = await core.submit(':.held:order', file('order', ['money']));
    expect((await refusal(core.proposeDeletion(':.held:money', 1))).code).toBe('still-imported');
    await core.merge(order.proposalId);
    expect((await refusal(core.proposeDeletion(':.held:money'))).message).toContain(
      ':.held:order_1',
    );
    await core.delete(':.held:order');
    expect((await core.delete(':.held:money')).state).toBe('merged');
  });

  it('and a deletion of its target never both go through', async () => {
    for (const context of ['r1', 'r2', 'r3', 'r4']) {
      await core.publish(`:.${context}:money`, file('money'));
      await core.registry.submissions.check(
        ADMIN,
        inputs(context, { order: file('order', ['money']) }),
      );
      const results = await Promise.allSettled([
        core.submit(`:.${context}:order`, file('order', ['money'])),
        core.proposeDeletion(`:.${context}:money`, 1),
      ]);
      expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    }
  });

  it('is listed among the importers, directly or not', async () => {
    await publishAll('graph', { a: file('a'), b: file('b', ['a']), c: file('c', ['b']) });
    const lookup = { subject: ':.graph:a', selector: { version: 1 } };
    expect(await core.registry.contracts.importers(ADMIN, lookup)).toMatchObject([
      { subject: ':.graph:b', direct: true },
      { subject: ':.graph:c', direct: false },
    ]);
  });
});

describe('a proposal of several files', () => {
  const tree = {
    top: file('top', ['mid']),
    mid: file('mid', ['base']),
    base: file('base'),
    apart: file('apart'),
  };
  const names = (contracts: { subject: string; version: number }[]) =>
    contracts.map(({ subject, version }) => `${subject.split(':')[2]}_${version}`);

  it('takes them in any order, leaves out what is unchanged, and pins importers', async () => {
    const first = await push('tree', tree);
    expect(names(first.added)).toEqual(['base_1', 'mid_1', 'top_1', 'apart_1']);
    expect(await push('tree', tree)).toMatchObject({ proposal: null, added: [] });
    await core.merge(first.proposal!.id);

    const second = await push('tree', { ...tree, mid: file('mid', ['base'], ['bool a = 1']) });
    expect(names(second.added)).toEqual(['mid_2', 'top_2']);
    expect(second.added.map(({ references }) => references[0]?.version)).toEqual([1, 2]);
  });

  it('does not build on another open proposal, but can replace it', async () => {
    await push('stacked', tree);
    const changed = inputs('stacked', { ...tree, top: file('top', ['mid'], ['bool a = 1']) });
    const { submissions } = core.registry;
    expect((await refusal(submissions.submit(ADMIN, changed))).message).toContain(
      '"supersedes": 1',
    );
    const { added } = await submissions.submit(
      ADMIN,
      changed.map((c) => ({ ...c, supersedes: 1 })),
    );
    expect(names(added)).toEqual(['base_2', 'mid_2', 'top_2', 'apart_2']);
  });

  it('names a cycle, and reports the errors of every file at once', async () => {
    const files = {
      a: file('a', ['b']),
      b: file('b', ['a']),
      c: 'message {',
      d: file('d', ['none']),
    };
    const { rules, errors } = await refusal(push('cycle', files));
    expect(new Set(rules)).toEqual(new Set(['IMPORT_CYCLE', 'IMPORT_NOT_FOUND', 'INVALID_SCHEMA']));
    expect(errors[0]?.message).toContain('a -> b -> a');
  });

  it('is compiled again as a whole when a reviewer edits an imported file', async () => {
    const { proposal } = await push('edit', tree);
    const verdict = async (base: string) =>
      core.registry.reviews.inspect(
        proposal!.id,
        await core.filesOf(proposal!.id, { ':.edit:base': base }),
      );
    expect((await verdict(file('renamed'))).findings[0]).toMatchObject({ subject: ':.edit:mid' });
    await core.merge(proposal!.id, { ':.edit:base': file('base', [], ['bool edited = 1']) });
    const { bytes } = await core.registry.contracts.descriptor(ADMIN, {
      subject: ':.edit:top',
      selector: {},
    });
    expect(Buffer.from(bytes).includes('edited')).toBe(true);
  });

  it('is refused past the limits, by name', async () => {
    const many = Array.from({ length: 10_001 }, (_, n) => ({ subject: `s${n}`, schema: '' }));
    const heavy = many.slice(0, 25).map((input) => ({ ...input, schema: ' '.repeat(4 * 2 ** 20) }));
    const { submissions } = core.registry;
    expect((await refusal(submissions.submit(ADMIN, many))).message).toContain('10000 files');
    expect((await refusal(submissions.submit(ADMIN, heavy))).message).toContain('96 MiB');
  });
});
