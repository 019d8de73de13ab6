import { describe, expect, it } from '@jest/globals';
import { at, avro, protobuf, refused } from '../../../support/confluent.js';
import { api } from './server.js';

const setMode = (scope: string, mode: string | null, query = '') =>
  api.put(`/mode/${scope}${query}`, { mode });
const level = async (scope: string) =>
  (await api.read(`/config/${scope}?defaultToGlobal=true`)).compatibilityLevel;

describe('config', () => {
  it('is patched, read, and given back when deleted', async () => {
    await refused(api.get('/config/s'), 40408);
    await refused(api.delete('/config/s'), 40401);
    const sent = { compatibility: 'FULL', normalize: true, compatibilityGroup: 'major' };

    expect(await api.configure('s', sent)).toEqual(sent);
    await api.configure('s', { compatibilityGroup: null, validateFields: false });
    const expected = { compatibilityLevel: 'FULL', normalize: true, validateFields: false };
    expect(await api.read('/config/s')).toEqual(expected);
    expect(await api.ok(api.delete('/config/s'))).toEqual(expected);
    await refused(api.get('/config/s'), 40408);
    await refused(api.put('/config/s', { compatibility: 'SIDEWAYS' }), 42203);
    await refused(api.put('/config/__GLOBAL', { compatibility: 'NONE' }), 42208);
  });

  it('comes whole from the nearest record, and named contexts skip /config', async () => {
    expect(await api.read('/config')).toEqual({ compatibilityLevel: 'BACKWARD' });
    await api.configure(':.__GLOBAL:', { compatibility: 'FORWARD' });
    await api.ok(api.put('/config', { compatibility: 'full', normalize: true }));
    await api.configure('own', { validateRules: true });

    expect([await level('any'), await level(':.c:any')]).toEqual(['FULL', 'FORWARD']);
    expect(await api.read('/config/own?defaultToGlobal=true')).toEqual({
      compatibilityLevel: 'BACKWARD',
      validateRules: true,
    });
    await api.ok(api.put('/contexts/c/config', { compatibility: 'NONE' }));
    expect(await level(':.c:any')).toBe('NONE');
    expect(await api.ok(api.delete('/config'))).toMatchObject({ compatibilityLevel: 'FULL' });
    await api.ok(api.delete('/config/:.__GLOBAL:'));
    expect(await level('any')).toBe('BACKWARD');
  });

  it.each([
    ['config', 40408, { compatibility: 'FULL' }, 'FULL', 'BACKWARD'],
    ['mode', 40409, { mode: 'READONLY' }, 'READONLY', 'READWRITE'],
  ])('bare /%s shows :.__GLOBAL: only if asked to', async (route, unset, body, set, byDefault) => {
    const global = `/${route}/:.__GLOBAL:`;
    await refused(api.get(global), unset);
    await refused(api.delete(global), 40401);
    await api.ok(api.put(global, body));

    expect(Object.values(await api.read(`/${route}`))).toEqual([byDefault]);
    expect(Object.values(await api.read(`/${route}?defaultToGlobal=true`))).toEqual([set]);
    expect(Object.values(await api.ok(api.delete(global)))).toEqual([set]);
  });

  it('is one store with /policy, whose other members it leaves alone', async () => {
    await api.ok(api.put('/policy/both', { compatibility: 'FORWARD', review: 'required' }));
    expect(await api.read('/config/both')).toEqual({ compatibilityLevel: 'FORWARD' });
    await api.configure('both', { compatibility: 'FULL' });
    expect(await api.read('/policy/both')).toMatchObject({ compatibility: 'FULL' });

    await api.ok(api.delete('/config/both'));
    expect((await api.read('/policy/both')).own).toEqual({ review: 'required' });
  });

  it('redirects an alias by one hop', async () => {
    await api.configure('nick', { alias: 'real' });
    await api.configure('far', { alias: 'nick' });
    const { id } = await api.register('nick', avro(['alias']));
    await api.register('also', avro(['alias']));

    expect(await api.read('/subjects/nick/versions/1')).toMatchObject({ subject: 'real' });
    expect(await api.read(`/schemas/ids/${id}?subject=nick`)).toMatchObject({ subject: 'real' });
    expect(await api.read('/schemas?subjectPrefix=ni&aliases=true')).toMatchObject([
      { subject: 'real', aliases: ['nick'] },
    ]);
    await refused(api.get('/subjects/far/versions'), 40401);
    await refused(api.get('/config/real'), 40408);
  });
});

describe('modes', () => {
  it('are set, inherited and cleared', async () => {
    expect(await api.read('/mode')).toEqual({ mode: 'READWRITE' });
    await refused(api.get('/mode/:.m:a'), 40409);
    await refused(api.delete('/mode/:.m:a'), 40401);
    await refused(setMode(':.m:a', 'SLEEP'), 42204);

    expect(await api.ok(setMode(':.m:', 'readonly'))).toEqual({ mode: 'READONLY' });
    expect(await api.read('/mode/:.m:a?defaultToGlobal=true')).toEqual({ mode: 'READONLY' });
    for (const subject of [':.m:a', ':.m:b', ':.m:c']) await api.ok(setMode(subject, 'READWRITE'));
    expect(await api.ok(api.delete('/mode/:.m:a'))).toEqual({ mode: 'READWRITE' });
    await api.ok(setMode(':.m:b', null));
    await refused(api.get('/mode/:.m:b'), 40409);
    expect(await api.ok(api.delete('/mode/:.m:?recursive=true'))).toEqual({ mode: 'READONLY' });
    await refused(api.get('/mode/:.m:c'), 40409);
  });

  it('READONLY bars every change, but still answers what is live', async () => {
    const first = await api.register('frozen', avro(['f']));
    await api.ok(setMode('frozen', 'READONLY'));

    expect(await api.register('frozen', avro(['f']))).toEqual(first);
    expect(await refused(api.submit('frozen', avro(['f', 'g?'])), 42205)).toBe(
      'Subject frozen is in read-only mode',
    );
    await refused(api.delete('/subjects/frozen'), 42205);
    await refused(api.delete('/subjects/frozen/versions/1'), 42205);
    await refused(api.put('/config/frozen', { compatibility: 'NONE' }), 42205);
  });

  it("READONLY_OVERRIDE beats a subject's mode", async () => {
    await api.ok(setMode('thawed', 'READWRITE'));
    await api.ok(api.put('/mode', { mode: 'READONLY_OVERRIDE' }));

    await refused(api.submit('thawed', avro(['t'])), 42205);
    expect(await api.read('/mode/thawed')).toEqual({ mode: 'READONLY_OVERRIDE' });
    await api.ok(api.delete('/mode'));
    await api.register('thawed', avro(['t']));
  });
});

describe('IMPORT', () => {
  it('needs an empty scope or force, and purges what is soft-deleted', async () => {
    await api.register(':.busy:a', avro(['a']));
    await refused(setMode(':.busy:', 'IMPORT'), 42205);
    await api.ok(setMode(':.busy:a', 'IMPORT', '?force=true'));
    await api.ok(api.delete(at(':.busy:a')));

    await api.ok(setMode(':.busy:', 'IMPORT'));
    expect(await api.read('/subjects?subjectPrefix=:.busy:&deleted=true')).toEqual([]);
    await api.register(':.busy:a', { ...avro(['other']), id: 1, version: 1 });
  });

  it('keeps ids and numbers, checks nothing, and counts on from them', async () => {
    const subject = ':.in:a';
    await api.ok(setMode(':.in:', 'IMPORT'));
    await refused(api.submit(subject, avro(['a'])), 42205);
    const imported = await api.register(subject, { ...avro(['a']), id: 100, version: 7 });

    expect(imported).toMatchObject({ id: 100, version: 7 });
    expect(imported.metadata).toBeUndefined();
    expect(await api.register(subject, { ...avro(['a']), id: 100, version: 7 })).toEqual(imported);
    await api.register(subject, { schema: '"int"', id: 50, version: 3 });
    await api.register(subject, { ...avro(['a']), id: 101 });
    await refused(api.submit(':.in:b', { schema: '"long"', id: 100, version: 1 }), 42205);
    await refused(api.submit(subject, { schema: '"long"', id: 500, version: 7 }), 42205);
    await refused(api.submit(subject, { schema: '"long"', id: 2 ** 31 - 1 }), 42205);
    expect(await api.read(`${at(subject)}/versions`)).toEqual([3, 7, 8]);

    await api.ok(setMode(':.in:', 'READWRITE'));
    expect(await api.register(subject, avro(['a', 'b?']))).toMatchObject({ id: 102, version: 9 });
  });

  it('stores and serves a schema that does not compile here', async () => {
    const odd = protobuf('syntax = "proto3";\nmessage M { string a = 1; string b = 1; }\n');
    await api.ok(setMode(':.odd:', 'IMPORT'));
    await refused(api.submit(':.odd:a', { ...protobuf('rubbish'), id: 8 }), 42201);
    await api.register(':.odd:a', { ...odd, id: 9 });

    expect(await api.read('/schemas/ids/9?subject=:.odd:&format=serialized')).toMatchObject(odd);
    expect(await api.ok(api.lookUp(':.odd:a', odd))).toMatchObject({ id: 9, version: 1 });
  });
});

describe('contexts', () => {
  it('have ids of their own, under a qualified name or the prefix', async () => {
    const { guid } = await api.register(':.one:q', avro(['ctx']));
    await api.ok(api.post('/contexts/two/subjects/q/versions', { schema: '"int"' }));
    await api.ok(api.post('/contexts/.two/subjects/t/versions', avro(['ctx'])));

    expect(await api.read(`/schemas/guids/${guid}/ids`)).toEqual([
      { context: '.one', id: 1 },
      { context: '.two', id: 2 },
    ]);
    expect(await api.read('/contexts/two/schemas/ids/1')).toMatchObject({ subject: ':.two:q' });
    expect(await api.read('/contexts/:.two:/subjects')).toEqual([':.two:q', ':.two:t']);
    expect(await api.read('/contexts/two/schemas')).toHaveLength(2);
    expect(await api.read('/subjects')).toContain(':.one:q');
    expect(await api.read('/subjects?subjectPrefix=')).not.toContain(':.one:q');
    expect(await api.read('/subjects?subjectPrefix=:*:q')).toEqual([':.one:q', ':.two:q']);
    expect(await api.read('/subjects?subjectPrefix=:.one')).toEqual([':.one:q']);
    expect(await api.read('/contexts?contextPrefix=.t')).toEqual(['.two']);
    await refused(api.get('/schemas/ids/1?subject=:.two:t'), 40403);
  });

  it('reach the native API through the prefix, where it can be confined', async () => {
    await api.register(':.native:s', avro(['n']));
    await api.ok(api.put('/contexts/native/policy', { compatibility: 'FULL' }));

    expect(await api.read('/contexts/native/contracts/subjects')).toEqual([':.native:s']);
    expect(await api.read('/contexts/native/contracts/s/latest')).toMatchObject({ id: 1 });
    expect(await level(':.native:s')).toBe('FULL');
    await refused(api.post('/contexts/native/contracts', { subject: 't', ...avro(['n']) }), 404);
  });

  it('are tried in turn for a plain name', async () => {
    await api.register('filler', avro(['filler']));
    await api.register(':.away:roamer', avro(['roamer']));
    const found = { subject: ':.away:roamer', version: 1 };

    expect(await api.read('/subjects/roamer/versions/latest')).toMatchObject(found);
    expect(await api.ok(api.lookUp('roamer', avro(['roamer'])))).toMatchObject(found);
    expect(await api.read('/schemas/ids/1?subject=roamer')).toMatchObject(found);
    expect((await api.read('/schemas/ids/1?subject=stranger')).subject).not.toContain(':');
    await refused(api.get('/subjects/roamer/versions'), 40401);
  });

  it("give an unqualified reference the referrer's context", async () => {
    const references = [{ name: 'Part', subject: 'piece', version: 1 }];
    await api.register(':.refs:piece', avro(['p'], 'Part'));

    await refused(api.submit('whole', { schema: '["Part"]', references }), 42201);
    expect(await api.register(':.refs:whole', { schema: '["Part"]', references })).toMatchObject({
      references,
    });
  });

  it('keep a reference as it was written, which is part of the identity', async () => {
    const to = (subject: string) => ({
      schema: '["Part"]',
      references: [{ name: 'Part', subject, version: 1 }],
    });
    await api.register(':.spelt:part', avro(['p'], 'Part'));
    const short = await api.register(':.spelt:whole', to('part'));
    const long = await api.register(':.spelt:whole', to(':.spelt:part'));

    expect(long).toMatchObject({ ...to(':.spelt:part'), id: short.id + 1 });
    expect(long.guid).not.toBe(short.guid);
    expect(await api.ok(api.lookUp(':.spelt:whole', to(':.spelt:part')))).toMatchObject(long);
    expect(await api.ok(api.lookUp(':.spelt:whole', to('part')))).toMatchObject(short);
    expect((await api.read('/contracts/:.spelt:whole/latest')).references).toEqual(long.references);
  });

  it('are deleted only when empty, and keep their count of ids', async () => {
    const listed = () => api.read('/contexts?contextPrefix=.gone');
    await api.register(':.gone:s', avro(['a']));
    await refused(api.delete('/contexts/.gone'), 42211);
    await api.erase(at(':.gone:s'));
    expect(await listed()).toEqual(['.gone']);

    expect((await api.delete('/contexts/:.gone:')).status).toBe(204);
    expect(await listed()).toEqual([]);
    expect(await api.register(':.gone:s', avro(['b']))).toMatchObject({ id: 2 });
    expect(await listed()).toEqual(['.gone']);
  });
});
