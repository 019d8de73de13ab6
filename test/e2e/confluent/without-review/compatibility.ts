import { describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import { avro, protobuf, refused } from '../../../support/confluent.js';
import { proto } from '../../../support/protos.js';
import { describeNeeding, sharedFile, sharedPath } from '../../../support/requirements.js';
import { api } from './server.js';

const CASES = 'cases/confluent-compatibility.json';

const check = (subject: string, body: object, rest = '') =>
  api.post(`/compatibility/subjects/${subject}/versions${rest}`, body);
const passes = async (subject: string, body: object, rest = '') =>
  (await api.ok(check(subject, body, rest))).is_compatible;

describe('compatibility', () => {
  it('passes an empty subject, and refuses a missing number or a bad schema', async () => {
    expect(await api.ok(check('empty', avro(['a'])))).toEqual({ is_compatible: true });
    expect(await api.ok(check('empty', avro(['a']), '/latest?verbose=true'))).toEqual({
      is_compatible: true,
      messages: [],
    });
    await refused(check('empty', avro(['a']), '/1'), 40402);
    await refused(check('empty', avro(['a']), '/first'), 42202);
    await refused(check('empty', { schema: '{' }), 42201);
    expect(await passes('empty', { schema: '{' }, '?verbose=true')).toBe(false);
  });

  it("says why in Confluent's terms, and stores nothing", async () => {
    await api.register('why', avro(['a']));
    const { messages } = await api.ok(check('why', avro(['a', 'b']), '?verbose=true'));

    expect(messages).toEqual([
      expect.stringMatching(/^\{errorType:'READER_FIELD_MISSING_DEFAULT_VALUE', description:'/),
      '{oldSchemaVersion: 1}',
      `{oldSchema: '${avro(['a']).schema}'}`,
      "{validateFields: 'false', compatibility: 'BACKWARD'}",
    ]);
    expect(await refused(api.submit('why', avro(['a', 'b'])), 409)).toBe(
      'Schema being registered is incompatible with an earlier schema for subject "why", ' +
        `details: [${messages.join(', ')}]`,
    );
    expect(await api.read('/subjects/why/versions')).toEqual([1]);
  });

  it("names Protobuf's faults as Confluent does, and changes type only under NONE", async () => {
    await api.register('kind', protobuf(proto(['string a = 1'])));

    expect(await refused(api.submit('kind', protobuf(proto(['int32 a = 1']))), 409)).toContain(
      'errorType:"FIELD_SCALAR_KIND_CHANGED"',
    );
    expect(await refused(api.submit('kind', avro(['a'])), 409)).toContain('different schema type');
    await api.configure('kind', { compatibility: 'NONE' });
    await api.register('kind', avro(['a']));
  });

  it.each([
    ['BACKWARD', true, true],
    ['BACKWARD_TRANSITIVE', false, true],
    ['FORWARD', true, true],
    ['FORWARD_TRANSITIVE', true, false],
    ['FULL', true, true],
    ['FULL_TRANSITIVE', false, false],
  ])('%s looks at the right versions', async (compatibility, mayRequire, mayDrop) => {
    await api.configure(compatibility, { compatibility });
    await api.register(compatibility, avro(['a']));
    await api.register(compatibility, avro(['a?', 'b?']));

    expect(await passes(compatibility, avro(['a?', 'b']))).toBe(mayRequire);
    expect(await passes(compatibility, avro(['a?', 'b']), '/1')).toBe(/^FORW/.test(compatibility));
    expect(await passes(compatibility, avro(['a?', 'b']), '/latest')).toBe(true);
    expect(await passes(compatibility, avro(['b?']))).toBe(mayDrop);
  });

  it('compares only within a compatibility group', async () => {
    const major = (value: string) => ({ metadata: { properties: { major: value } } });
    await api.configure('grouped', { compatibilityGroup: 'major' });
    await api.register('grouped', { schema: '"int"', ...major('1') });

    await refused(api.submit('grouped', { schema: '"string"', ...major('1') }), 409);
    await api.register('grouped', { schema: '"string"', ...major('2') });
    await api.register('grouped', { schema: '"long"', ...major('1') });
  });

  it('lets an open JSON object grow under the LENIENT policy', async () => {
    const open = (properties: object) => ({
      schemaType: 'JSON',
      schema: JSON.stringify({ type: 'object', properties }),
    });
    await api.register('open', open({}));

    expect(await passes('open', open({ a: { type: 'string' } }))).toBe(false);
    await api.configure('open', { compatibilityPolicy: 'LENIENT' });
    expect(await passes('open', open({ a: { type: 'string' } }))).toBe(true);
  });

  it('guards reserved fields with validateFields', async () => {
    const reserving = { metadata: { properties: { 'confluent:reserved': 'old, older' } } };
    await api.configure('reserved', { validateFields: true });
    await api.register('reserved', { ...avro(['a']), ...reserving });

    expect(await refused(api.submit('reserved', avro(['a', 'old?'])), 409)).toContain('field old');
    await refused(api.submit('reserved', { ...avro(['a', 'b?']), metadata: {} }), 409);
    await api.register('reserved', avro(['a', 'b?']));
  });
});

describeNeeding(sharedFile(CASES), "Confluent's labelled cases", () => {
  const cases = JSON.parse(fs.readFileSync(sharedPath(CASES), 'utf8'));

  async function request(context: string, schemaType: string, schema: string, imports = []) {
    const references = [];
    for (const { name, subject, schema: text } of imports) {
      await api.configure(context + subject, { compatibility: 'NONE' });
      const { version } = await api.register(context + subject, { schemaType, schema: text });
      references.push({ name, subject, version });
    }
    return { schemaType, schema, references };
  }

  it.each(cases.map((each, index) => ({ ...each, context: `:.case${index}:` })))(
    '$name',
    async ({ context, schemaType, backwardCompatible, ...texts }) => {
      const subject = `${context}case`;
      const before = await request(context, schemaType, texts.before, texts.beforeReferences);
      const after = await request(context, schemaType, texts.after, texts.afterReferences);
      await api.register(subject, before);

      expect(await passes(subject, after, '/latest')).toBe(backwardCompatible);
      expect((await api.submit(subject, after)).status).toBe(backwardCompatible ? 200 : 409);
    },
  );
});
