import { beforeAll, describe, expect, it, jest } from '@jest/globals';
import fc from 'fast-check';
import { sha256 } from '#libs/formats';
import { ADMIN, Core, refusal } from './harness.js';

const core = new Core();

interface File {
  imports: number[];
  fields: string;
  type: string;
}

/** A diamond with a tail, and two files apart from it. */
const IMPORTS = [[], [0], [0], [1, 2], [3], [], [5]];
const TREE: File[] = IMPORTS.map((imports, n) => ({ imports, fields: '', type: `T${n}` }));

const EDITS: Record<string, (files: (File | null)[], n: number) => unknown> = {
  'add a field': (files, n) => files[n] && (files[n].fields = 'bool more = 9;'),
  'add a comment': (files, n) => files[n] && (files[n].fields = '/* Note. */'),
  'break the syntax': (files, n) => files[n] && (files[n].fields = 'bool'),
  'rename the type': (files, n) => files[n] && (files[n].type = 'Other'),
  'remove the file': (files, n) => (files[n] = null),
  'move the file': (files, n) => files.push(files.splice(n, 1, null)[0]),
};

function inputsOf(context: string, files: (File | null)[]) {
  return files.flatMap((file, n) => {
    if (file === null) return [];
    const imports = file.imports.map((to) => `import "f${to}.proto";`).join(' ');
    const parts = file.imports.map((to) => `T${to} part_${to} = ${to + 1};`).join(' ');
    return {
      subject: `:.${context}:f${n}.proto`,
      path: `f${n}.proto`,
      schema: `syntax = "proto3"; ${imports} message ${file.type} { ${parts} ${file.fields} }`,
      references: file.imports
        .filter((to) => files[to])
        .map((to) => ({ name: `f${to}.proto`, subject: `f${to}.proto` })),
    };
  });
}

type Inputs = ReturnType<typeof inputsOf>;

const hashed = (inputs: Inputs, but: string[] = []) =>
  inputs.map(({ schema, ...file }) =>
    but.includes(file.subject) ? { ...file, schema } : { ...file, schemaSha256: sha256(schema) },
  );

/** As the command does it. */
function byHash<Result>(
  inputs: Inputs,
  send: (batch: ReturnType<typeof hashed>) => Promise<Result>,
) {
  return send(hashed(inputs)).catch((error) => {
    if (error.code !== 'text-needed') throw error;
    return send(hashed(inputs, error.details.facts.subjects));
  });
}

function edited(edits: [string, number][]) {
  const files: (File | null)[] = structuredClone(TREE);
  for (const [name, n] of edits) EDITS[name](files, n);
  return files;
}

describe('a batch that names stored texts by their hash', () => {
  const submit = (context: string, files: (File | null)[]) =>
    core.registry.submissions.submit(ADMIN, inputsOf(context, files), { module: 'all' });

  beforeAll(async () => {
    for (const context of ['plain', 'pending', 'lagging', 'left']) {
      await core.merge((await submit(context, TREE)).proposal!.id);
    }
    await submit('pending', edited([['add a field', 1]]));
    await core.merge((await submit('lagging', edited([['add a comment', 0]]))).proposal!.id);
    await core.merge((await submit('left', edited([['move the file', 6]]))).proposal!.id);
  });

  it.each<[string, [string, number][]]>([
    ['plain', []],
    ['pending', [['add a field', 1]]],
    ['lagging', [['add a comment', 0]]],
    ['left', [['move the file', 6]]],
  ])('gets the verdict of its whole texts: %s', async (context, earlier) => {
    const edit = fc.tuple(fc.constantFrom(...Object.keys(EDITS)), fc.nat(TREE.length - 1));
    const module = fc.constantFrom('all', 'another', undefined);
    const agree = fc.asyncProperty(
      fc.array(edit, { maxLength: 2 }),
      module,
      async (edits, name) => {
        const inputs = inputsOf(context, edited([...earlier, ...edits]));
        const check = async (batch: ReturnType<typeof hashed>) => {
          const options = { module: name, folder: true };
          const report = await core.registry.submissions.checkAll(ADMIN, batch, options);
          const sorted = <Item extends { subject: string }>(items: Item[]) =>
            items.toSorted((a, b) => a.subject.localeCompare(b.subject));
          return [sorted(report.contracts), sorted(report.changes), report.findings];
        };
        expect(await byHash(inputs, check)).toEqual(await check(inputs));
      },
    );
    await fc.assert(agree, { seed: 19, numRuns: 20 });
  });

  it('reads the texts of only the files that the change reaches', async () => {
    const inputs = inputsOf('plain', edited([['add a field', 3]]));
    const contracts = jest.spyOn(core.store.reader, 'contracts');
    const { changes, untouched } = await byHash(inputs, (batch) =>
      core.registry.submissions.submit(ADMIN, batch, { module: 'all' }),
    );
    const read = contracts.mock.calls.flatMap(([keys]) => keys.map(({ subject }) => subject));
    contracts.mockRestore();
    expect([...new Set(read)].sort()).toEqual([':.plain:f3.proto', ':.plain:f4.proto']);
    expect([changes.length, untouched.length]).toEqual([2, 5]);
  });

  it('tells nothing of a subject that the caller may not read, nor lets a reader push', async () => {
    const batch = hashed(inputsOf('lagging', TREE).slice(5));
    const { submissions } = core.registry;
    const reader = (context: string) => ({
      ...{ id: 'r', name: 'r' },
      grants: [{ role: 'reader' as const, context }],
    });
    expect((await submissions.checkAll(reader('.lagging'), batch)).contracts).toHaveLength(2);
    expect((await refusal(submissions.checkAll(reader('.plain'), batch))).code).toBe('text-needed');
    expect((await refusal(submissions.submit(reader('.lagging'), batch))).code).toBe('forbidden');
  });

  it.each([
    ['either schema or schemaSha256', [{ subject: 'a' }]],
    ['either schema or schemaSha256', [{ subject: 'a', schema: '', schemaSha256: sha256('') }]],
    ['twice', Array(2).fill({ subject: 'a', schemaSha256: sha256('') })],
    ['No latest or pending version', [{ subject: 'a', schemaSha256: sha256('') }]],
  ])('is refused: %s', async (cause, batch) => {
    expect((await refusal(core.registry.submissions.checkAll(ADMIN, batch))).message).toContain(
      cause,
    );
  });
});
