import { describe, expect, it } from '@jest/globals';
import { avro, protobuf, refused } from '../../../support/confluent.js';
import { proto } from '../../../support/protos.js';
import { api } from './server.js';

function holder(type: string, subject: string, version = 1) {
  const fields = [{ name: 'held', type }];
  return {
    schema: JSON.stringify({ type: 'record', name: 'Holder', fields }),
    references: [{ name: type, subject, version }],
  };
}

describe('a soft delete', () => {
  it('hides a version unless it is asked for, while its id resolves', async () => {
    await api.register('soft', avro(['a']));
    const { id } = await api.register('soft', avro(['a', 'b?']));

    expect(await api.ok(api.delete('/subjects/soft/versions/latest'))).toBe(2);
    await refused(api.get('/subjects/soft/versions/2'), 40402);
    await refused(api.lookUp('soft', avro(['a', 'b?'])), 40403);
    await refused(api.delete('/subjects/soft/versions/2'), 40406);
    await refused(api.delete('/subjects/soft/versions/3'), 40402);
    const deleted = { version: 2, deleted: true };
    expect(await api.read('/subjects/soft/versions/2?deleted=true')).toMatchObject(deleted);
    expect((await api.lookUp('soft', avro(['a', 'b?']), '?deleted=true')).body).toMatchObject(
      deleted,
    );
    expect(await api.read(`/schemas/ids/${id}`)).toMatchObject(deleted);
    expect(await api.read('/subjects/soft/versions/latest?deleted=true')).toMatchObject({
      version: 1,
    });
    expect(await api.read('/subjects/soft/versions')).toEqual([1]);
    expect(await api.read('/subjects/soft/versions?deleted=true')).toEqual([1, 2]);
    expect(await api.read('/subjects/soft/versions?deletedOnly=true')).toEqual([2]);
    expect(await api.read('/subjects/soft/versions?deletedAsNegative=true')).toEqual([1, -2]);
    expect(await api.read(`/schemas/ids/${id}/subjects`)).toEqual([]);
    expect(await api.read(`/schemas/ids/${id}/subjects?deleted=true`)).toEqual(['soft']);
    expect(await api.read('/schemas?subjectPrefix=soft&deleted=true')).toHaveLength(2);
    expect(await api.read('/subjects?subjectPrefix=soft&deletedOnly=true')).toEqual([]);
  });

  it('of a subject keeps its config, and frees it from the old versions', async () => {
    await api.register('whole', avro(['a']));
    await api.register('whole', avro(['a', 'w?']));
    await api.configure('whole', { compatibility: 'FULL_TRANSITIVE' });

    expect(await api.ok(api.delete('/subjects/whole'))).toEqual([1, 2]);
    await refused(api.delete('/subjects/whole'), 40404);
    await refused(api.delete('/subjects/never'), 40401);
    await refused(api.get('/subjects/whole/versions'), 40401);
    expect(await api.read('/subjects?subjectPrefix=whole')).toEqual([]);
    expect(await api.read('/subjects?subjectPrefix=whole&deletedOnly=true')).toEqual(['whole']);
    expect(await api.read('/config/whole')).toEqual({ compatibilityLevel: 'FULL_TRANSITIVE' });
    expect(await api.register('whole', { schema: '"long"' })).toMatchObject({ version: 3 });
  });

  it('lets content come back under its id, in place of the old entry', async () => {
    const { id } = await api.register('back', avro(['back']));
    await api.ok(api.delete('/subjects/back'));

    expect(await api.register('back', avro(['back']))).toMatchObject({ id, version: 2 });
    expect(await api.read('/subjects/back/versions?deleted=true')).toEqual([2]);
  });
});

describe('a permanent delete', () => {
  it('needs a soft one first, and frees the number', async () => {
    await api.register('hard', avro(['h']));
    await api.register('hard', avro(['h', 'i?']));

    await refused(api.delete('/subjects/hard?permanent=true'), 40405);
    await refused(api.delete('/subjects/hard/versions/2?permanent=true'), 40407);
    expect(await api.erase('/subjects/hard/versions/2')).toBe(2);
    await refused(api.delete('/subjects/hard/versions/2?permanent=true'), 40402);
    expect(await api.register('hard', avro(['h', 'j?']))).toMatchObject({ version: 2 });
  });

  it('ends an id with its last holder, and never gives it again', async () => {
    const { id, guid } = await api.register('last-a', avro(['last']));
    await api.register('last-b', avro(['last']));

    await api.erase('/subjects/last-a');
    expect(await api.read(`/schemas/ids/${id}`)).toMatchObject({ subject: 'last-b' });
    await api.erase('/subjects/last-b');
    await refused(api.get(`/schemas/ids/${id}`), 40403);
    await refused(api.get(`/schemas/guids/${guid}`), 40403);
    expect(await api.register('last-a', avro(['last']))).toMatchObject({ id: id + 1, version: 1 });
  });

  it("drops an emptied subject's config and mode, but not the rest of its policy", async () => {
    await api.register('emptied', avro(['e']));
    await api.ok(api.put('/policy/emptied', { enforce: ['wire'], compatibility: 'FULL' }));
    await api.ok(api.put('/mode/emptied', { mode: 'READWRITE' }));

    expect(await api.erase('/subjects/emptied')).toEqual([1]);
    await refused(api.get('/config/emptied'), 40408);
    await refused(api.get('/mode/emptied'), 40409);
    expect((await api.read('/policy/emptied')).own).toEqual({ enforce: ['wire'] });
  });
});

describe('references', () => {
  it('are pinned, listed, resolved, and found when written out', async () => {
    await api.register('part', avro(['p'], 'Part'));
    const { id, references } = await api.register('holder', holder('Part', 'part', -1));
    const resolved = (await api.read(`/schemas/ids/${id}?format=resolved`)).schema;

    expect(references).toEqual([{ name: 'Part', subject: 'part', version: 1 }]);
    expect(JSON.parse(resolved).fields[0].type).toMatchObject({ name: 'Part', type: 'record' });
    expect(await api.read('/subjects/part/versions/latest/referencedby')).toEqual([id]);
    expect(await api.register('holder', { schema: resolved })).toMatchObject({ id, version: 1 });

    await api.register('part', avro(['p', 'q?'], 'Part'));
    expect(await api.register('holder', holder('Part', 'part', -1))).toMatchObject({ version: 2 });
  });

  it('must be given, and be live', async () => {
    await api.register('Named', avro(['n'], 'Named'));
    await refused(api.submit('needy', { ...holder('Named', 'Named'), references: [] }), 42201);
    expect(await refused(api.submit('needy', holder('Named', 'Named', 2)), 42201)).toContain(
      'No schema reference found for subject "Named" and version 2',
    );
    await api.ok(api.delete('/subjects/Named'));
    await refused(api.submit('needy', holder('Named', 'Named')), 42201);
  });

  it('block a soft delete while live, and a permanent one while soft-deleted', async () => {
    await api.register('base', avro(['b'], 'Base'));
    const { id } = await api.register('user', holder('Base', 'base'));

    await refused(api.delete('/subjects/base'), 42206);
    await refused(api.delete('/subjects/base/versions/1'), 42206);
    await api.ok(api.delete('/subjects/user'));
    await api.ok(api.delete('/subjects/base'));
    expect(await api.read('/subjects/base/versions/1/referencedby')).toEqual([]);
    expect(await api.read('/subjects/base/versions/1/referencedby?deleted=true')).toEqual([id]);
    await refused(api.delete('/subjects/base?permanent=true'), 42206);

    await api.register('base', avro(['b'], 'Base'));
    expect(await api.read('/subjects/base/versions?deleted=true')).toEqual([1, 2]);
    await api.ok(api.delete('/subjects/user?permanent=true'));
    await api.ok(api.delete('/subjects/base/versions/1?permanent=true'));
  });

  it('resolve transitively, where the first use of a name wins', async () => {
    const to = (name: string, version = 1) => ({ name, subject: `of-${name}`, version });
    const file = (message: string, field: string, imports: string[] = []) =>
      protobuf(proto([field], { message, imports }));
    await api.register('of-leaf', file('Leaf', 'string a = 1'));
    await api.register('of-leaf', file('Leaf', 'string b = 2'));
    await api.register('of-branch', {
      ...file('Branch', 'Leaf leaf = 1', ['leaf']),
      references: [to('leaf')],
    });
    const references = [to('leaf', 2), to('branch')];
    const tree = { ...file('Tree', 'Branch branch = 1', ['leaf', 'branch']), references };

    expect(await api.register('tree', tree)).toMatchObject({ references });
    expect(await api.register('normal-tree', tree, '?normalize=true')).toMatchObject({
      references: references.toReversed(),
    });
  });

  it('work for JSON Schema, but not across types', async () => {
    const json = (schema: object) => ({ schemaType: 'JSON', schema: JSON.stringify(schema) });
    const to = (subject: string) => [{ name: 'id.json', subject, version: 1 }];
    await api.register('json-id', json({ type: 'string' }));
    await api.register('avro-id', { schema: '"string"' });
    const referrer = json({ properties: { id: { $ref: 'id.json' } } });

    await api.register('json-user', { ...referrer, references: to('json-id') });
    await refused(api.submit('json-user', { ...referrer, references: to('avro-id') }), 42201);
  });
});
