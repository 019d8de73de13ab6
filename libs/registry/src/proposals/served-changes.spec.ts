import { afterAll, expect, it } from '@jest/globals';
import { createSchemaEngine } from '#libs/formats';
import { ServedChangeFinder, withholdReferences } from './served-changes.js';

const engine = createSchemaEngine();
afterAll(() => engine.close());

const importing = (name: string, subject: string, version: number) => ({
  references: [{ name, subject, version }],
});
const versionOf = (subject: string, version: number, facts = {}) => ({
  ...{ subject, version, path: subject, schemaType: 'AVRO', text: 'same\n', references: [] },
  ...{ metadata: null, ruleSet: null, proposalId: 1, ...facts },
});

const STORED = [
  versionOf('money', 1, importing('Unit', 'unit', 1)),
  versionOf('money', 2, importing('Unit', 'rogue', 1)),
  versionOf('unit', 1),
  versionOf('rogue', 1, { text: 'smuggled\n', proposalId: null }),
];
const reader = {
  contracts: async ([key]) =>
    STORED.filter((v) => v.subject === key.subject && v.version === key.version),
};
const between = (base, version) =>
  new ServedChangeFinder(engine, reader, [version], []).between(base, version);
const repinned = () =>
  between(
    versionOf('bill', 1, importing('Money', 'money', 1)),
    versionOf('bill', 2, importing('Money', 'money', 2)),
  );

it('follows an import whose own text is unchanged down to the one that had no review', async () => {
  expect((await repinned()).references).toMatchObject([
    { name: 'Money', direct: true, review: 'reviewed', diff: '' },
    { name: 'Unit', direct: false, review: 'none', diff: expect.stringContaining('+smuggled') },
  ]);
});

it('neither names nor shows an indirect import to a caller who may not read it', async () => {
  const served = withholdReferences(await repinned(), (subject) => subject !== 'rogue');
  expect(JSON.stringify(served)).not.toMatch(/rogue|smuggled/);
  expect(served.references).toHaveLength(1);
});

it('shows a change of format alone', async () => {
  const served = await between(versionOf('a', 1), versionOf('a', 2, { schemaType: 'JSON' }));
  expect(served.metadata).toContain('-schemaType: "AVRO"\n+schemaType: "JSON"');
});
