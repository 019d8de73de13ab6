import { describe, expect, it } from '@jest/globals';
import { avro, protobuf, refused } from '../../../support/confluent.js';
import { proto } from '../../../support/protos.js';
import { api } from './server.js';

const having = (properties: object) => ({ metadata: { properties } });

describe('metadata', () => {
  it('is part of the identity, is inherited, and can be searched', async () => {
    const plain = await api.register('meta', avro(['a']));
    const owned = await api.register('meta', { ...avro(['a']), ...having({ owner: 'x', n: 1 }) });
    const heir = await api.register('meta', avro(['a', 'b?']));
    const textless = await api.register('meta', having({ owner: 'y' }));

    expect(new Set([plain, owned, heir, textless].map(({ id }) => id)).size).toBe(4);
    expect(heir.metadata).toEqual({ properties: { n: '1', owner: 'x' } });
    expect(textless).toMatchObject({ schema: heir.schema, ...having({ owner: 'y' }) });
    expect((await api.lookUp('meta', avro(['a']))).body.version).toBe(1);
    expect((await api.lookUp('meta', avro(['a', 'b?']))).body.version).toBe(4);
    const search = '/subjects/meta/metadata?key=owner&value=x&key=n&value=';
    expect(await api.read(`${search}1`)).toMatchObject({ version: 3 });
    await refused(api.get(`${search}2`), 40403);
  });

  it("lies between the config's default and its override", async () => {
    await api.configure('layers', {
      defaultMetadata: { properties: { a: 'default', b: 'default' }, sensitive: ['b'] },
      overrideMetadata: { properties: { c: 'override' }, tags: { '**.ssn': ['PII'] } },
    });
    const request = { ...avro(['a']), ...having({ b: 'own', c: 'own' }) };
    const registered = await api.register('layers', request);

    expect(registered.metadata).toEqual({
      tags: { '**.ssn': ['PII'] },
      properties: { a: 'default', b: 'own', c: 'override' },
      sensitive: ['b'],
    });
    expect(await api.register('layers', request)).toEqual(registered);
    expect((await api.lookUp('layers', request)).body.id).toBe(registered.id);
  });

  it('records a version that is asked for as confluent:version', async () => {
    const numbered = (version: number) => ({
      version,
      ...having({ 'confluent:version': `${version}` }),
    });
    const register = (body: object) => api.register('counted', body);
    await register(avro(['a']));

    expect(await register({ ...avro(['a']), version: 2 })).toMatchObject(numbered(2));
    expect(await register({ ...avro(['a']), version: -1 })).toMatchObject(numbered(2));
    expect(await register(avro(['a', 'b?']))).toMatchObject(numbered(3));
    expect(await register(avro(['a', 'b?']))).toMatchObject(numbered(3));
    expect(await register({ ...avro(['a']), version: -1 })).toMatchObject(numbered(4));
    await refused(api.submit('counted', { ...avro(['a']), version: 4 }), 42201);
    const stating = (n: string) => ({ ...avro(['a']), ...having({ 'confluent:version': n }) });
    expect((await api.lookUp('counted', stating('1'))).body.version).toBe(1);
    await refused(api.lookUp('counted', stating('3')), 40403);
  });

  it('gives a producer that repeats itself no new version, whatever it inherits', async () => {
    await api.register('repeated', { ...avro(['a']), ...having({ owner: 'x' }), version: 1 });
    const heir = await api.register('repeated', avro(['a', 'b?']));

    expect(await api.register('repeated', avro(['a', 'b?']))).toEqual(heir);
    expect(await api.register('repeated', avro(['a']))).toMatchObject({ version: 1 });
  });
});

describe('rule sets', () => {
  const rule = (name: string, expr = 'true') => ({ name, kind: 'CONDITION', mode: 'WRITE', expr });

  it('are stored, merged by name and returned', async () => {
    await api.configure('ruled', { defaultRuleSet: { domainRules: [rule('a'), rule('b')] } });
    await api.register('ruled', { ...avro(['a']), ruleSet: { domainRules: [rule('b', 'own')] } });
    expect((await api.read('/subjects/ruled/versions/1')).ruleSet).toEqual({
      domainRules: [rule('a'), rule('b', 'own')],
    });

    await api.ok(api.delete('/config/ruled'));
    const edits = { rulesToMerge: { domainRules: [rule('c')] }, rulesToRemove: ['a'] };
    expect((await api.ok(api.post('/subjects/ruled/versions/1/tags', edits))).ruleSet).toEqual({
      domainRules: [rule('b', 'own'), rule('c')],
    });
  });

  it.each([
    { domainRules: [rule('twice'), rule('twice')] },
    { domainRules: [rule('no spaces')] },
    { migrationRules: [rule('wrongMode')] },
  ])('are refused when malformed: %#', async (ruleSet) => {
    await refused(api.submit('unruly', { ...avro(['a']), ruleSet }), 42210);
    await refused(api.put('/config/unruly', { overrideRuleSet: ruleSet }), 42210);
  });
});

describe('inline tags', () => {
  const tags = (entityType: string, entityPath: string, ...names: string[]) => ({
    schemaEntity: { entityPath, entityType },
    tags: names,
  });
  const json = { schemaType: 'JSON', schema: '{"type":"object","properties":{"a":{}}}' };

  it.each([
    ['avro', avro(['a']), 'User', '"confluent:tags":["PII"]'],
    ['json', json, 'object', '"a":{"confluent:tags":["PII"]}'],
    ['proto', protobuf(proto(['string a = 1'])), 'GetUser', 'a = 1 [(confluent.field_meta) = {'],
  ])('are added to and removed from %s', async (subject, request, record, written) => {
    const versions = `/subjects/${subject}/versions`;
    const [field, whole] = [tags('sr_field', `${record}.a`, 'PII'), tags('sr_record', record, 'X')];
    await api.register(subject, request);

    const tagged = await api.ok(api.post(`${versions}/1/tags`, { tagsToAdd: [field, whole] }));
    expect(tagged).toMatchObject({ version: 2, ...having({ 'confluent:version': '2' }) });
    expect(tagged.schema).toContain(written);
    expect((await api.read(`${versions}/2?findTags=*`)).schemaTags).toEqual([whole, field]);

    await api.ok(api.post(`${versions}/latest/tags`, { tagsToRemove: [field], newVersion: 3 }));
    expect((await api.read(`${versions}/3?findTags=*`)).schemaTags).toEqual([whole]);
    await refused(api.post(`${versions}/1/tags`, { newVersion: 9 }), 42201);
    await refused(api.post(`${versions}/1/tags`, { tagsToAdd: [tags('sr_field', 'no')] }), 42201);
    await refused(api.post(`${versions}/9/tags`, {}), 40402);
  });

  it('come with a registration, and carry over when asked', async () => {
    const field = tags('sr_field', 'User.a', 'PII');
    await api.register('carried', { ...avro(['a']), schemaTagsToAdd: [field] });
    await api.register('carried', { ...avro(['a', 'b?']), propagateSchemaTags: true });

    expect((await api.read('/subjects/carried/versions/2?findTags=PII')).schemaTags).toEqual([
      field,
    ]);
  });
});
