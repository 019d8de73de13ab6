import { describe, expect, it } from '@jest/globals';
import { createHash } from 'node:crypto';
import { at, avro, protobuf, refused } from '../../../support/confluent.js';
import { proto } from '../../../support/protos.js';
import { api } from './server.js';

const V1 = 'application/vnd.schemaregistry.v1+json';

describe('registering and reading', () => {
  it('numbers ids and versions from 1, and gives each route its own shape', async () => {
    const { schema } = avro(['id']);
    const md5 = createHash('md5').update(schema).digest('hex');
    const guid = md5.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    const content = { guid, schemaType: 'AVRO', schema, ts: expect.any(Number), deleted: false };
    const whole = { subject: 'a/users', version: 1, id: 1, ...content };
    const spaced = { schema: JSON.stringify(JSON.parse(schema), null, 2), unknown: 1 };

    expect(await api.register('a/users', spaced)).toEqual({ id: 1, version: 1, ...content });
    for (const version of ['1', 'latest', '-1']) {
      expect(await api.read(`${at('a/users')}/versions/${version}`)).toEqual(whole);
    }
    expect(await api.ok(api.lookUp('a/users', spaced))).toEqual(whole);
    expect(await api.read('/schemas')).toEqual([whole]);
    expect(await api.read('/schemas/ids/1')).toEqual({ ...whole, id: undefined });
    expect(await api.read(`/schemas/guids/${guid}`)).toEqual(content);
    expect(await api.read(`/schemas/guids/${guid}/ids`)).toEqual([{ context: '.', id: 1 }]);
    expect((await api.get('/schemas/ids/1/schema')).text).toBe(schema);
    expect((await api.get(`${at('a/users')}/versions/1/schema`)).text).toBe(schema);
  });

  it('shares an id between subjects, and returns what is live at any version', async () => {
    const first = await api.register('shared-a', avro(['id'], 'Shared'));
    const second = await api.register('shared-a', avro(['id', 'name?'], 'Shared'));

    expect(await api.register('shared-b', avro(['id'], 'Shared'))).toMatchObject({ id: first.id });
    expect(await api.register('shared-a', avro(['id'], 'Shared'))).toEqual(first);
    expect(second).toMatchObject({ id: first.id + 1, version: 2 });
    const id = `/schemas/ids/${first.id}`;
    expect(await api.read(`${id}/subjects`)).toEqual(['shared-a', 'shared-b']);
    expect(await api.read(`${id}/versions?offset=1`)).toEqual([
      { subject: 'shared-b', version: 1 },
    ]);
    expect(await api.read(`${id}?fetchMaxId=True&subject=shared-b`)).toMatchObject({
      subject: 'shared-b',
      maxId: second.id,
    });
  });

  it('gives concurrent registrations of one schema one version', async () => {
    const all = await Promise.all([1, 2, 3, 4, 5].map(() => api.register('race', avro(['race']))));

    expect(new Set(all.map(({ id }) => id)).size).toBe(1);
    expect(await api.read('/subjects/race/versions')).toEqual([1]);
  });

  it('filters and pages its lists', async () => {
    for (const subject of ['page-c', 'page-a', 'page-b']) await api.register(subject, avro(['p']));
    await api.register('page-a', avro(['p', 'q?']));
    const listed = async (query: string) =>
      (await api.read(`/schemas?subjectPrefix=page-${query}`)).map((s) => s.subject + s.version);

    expect(await api.read('/subjects?subjectPrefix=page-&offset=1&limit=1')).toEqual(['page-b']);
    expect(await api.read('/subjects?subjectPrefix=page_')).toEqual([]);
    expect(await api.read('/subjects/page-a/versions?offset=1&limit=-1')).toEqual([2]);
    expect(await listed('')).toEqual(['page-a1', 'page-a2', 'page-b1', 'page-c1']);
    expect(await listed('&latestOnly=TRUE&limit=2')).toEqual(['page-a2', 'page-b1']);
  });
});

describe('identity', () => {
  const json = (schema: string) => ({ schemaType: 'JSON', schema });
  const variants = {
    Avro: [
      { schema: '{"type":"string","a":"1","b":"2"}' },
      { schema: '{"type":"string","b":"2","a":"1"}' },
    ],
    JSON: [json('{"title":"t","type":"string"}'), json('{"type":"string","title":"t"}')],
    Protobuf: [
      protobuf(proto(['string a = 1', 'string b = 2'])),
      protobuf(proto(['string b = 2', 'string a = 1'])),
    ],
  };

  it.each(Object.entries(variants))(
    'tells %s variants apart unless it normalizes',
    async (name, [a, b]) => {
      const first = await api.register(`exact-${name}`, b);
      await refused(api.lookUp(`exact-${name}`, a), 40403);
      expect((await api.register(`exact-${name}`, a)).id).toBe(first.id + 1);

      const normal = await api.register(`normal-${name}`, b, '?normalize=true');
      expect(await api.register(`normal-${name}`, a, '?normalize=true')).toEqual(normal);
      await api.configure(`normal-${name}`, { normalize: true });
      expect(await api.ok(api.lookUp(`normal-${name}`, b))).toMatchObject({ id: normal.id });
    },
  );

  it('serves Protobuf without comments, or as a descriptor that finds it again', async () => {
    const text = 'syntax="proto3"; package p; enum E { A=0; } /* c */ message M { E e=1; }';
    const { id, schema } = await api.register('forms', protobuf(text));
    const serialized = (await api.read(`/schemas/ids/${id}?format=serialized`)).schema;

    expect(schema).toBe(
      'syntax = "proto3";\npackage p;\n\nmessage M {\n  E e = 1;\n}\nenum E {\n  A = 0;\n}\n',
    );
    expect(serialized).toMatch(/^[\w+/]+=*$/);
    expect(await api.register('forms', protobuf(serialized))).toMatchObject({ id, schema });
    expect(await api.read('/subjects/forms/versions/1?format=other')).toMatchObject({ schema });
  });

  it('strips custom options for ignore_extensions', async () => {
    const text = `syntax = "proto3"; import "google/protobuf/descriptor.proto";
      extend google.protobuf.FieldOptions { bool mark = 50000; }
      message M { string a = 1 [(mark) = true]; }`;
    const { schema } = await api.register('options', protobuf(text), '?format=ignore_extensions');

    expect(schema).toContain('string a = 1;');
    expect(schema).not.toContain('mark');
  });
});

describe('HTTP', () => {
  it('answers about itself', async () => {
    expect(await api.read('/')).toEqual({});
    expect(await api.ok(api.post('/', {}))).toEqual({});
    expect(await api.read('/schemas/types')).toEqual(['JSON', 'PROTOBUF', 'AVRO']);
    expect((await api.read('/v1/metadata/id')).scope.clusters['kafka-cluster']).toHaveLength(36);
    expect(await api.read('/v1/metadata/version')).toMatchObject({ version: '8.1.0' });
    expect(await api.read('/associations/resources/-/t?resourceType=topic')).toEqual([]);
  });

  it('sends a browser to the console, but not Java', async () => {
    const browser = await api.get('/', { accept: 'text/html,application/xml;q=0.9,*/*;q=0.8' });
    const java = await api.get('/', { accept: 'text/html, image/gif, *; q=.2, */*; q=.2' });

    expect([browser.status, browser.headers.get('location')]).toEqual([302, '/ui']);
    expect(java.body).toEqual({});
  });

  it.each([
    ['*/*', V1],
    ['application/json', 'application/json'],
    ['application/json, */*', 'application/json'],
    [
      'application/json, application/vnd.schemaregistry+json',
      'application/vnd.schemaregistry+json',
    ],
    [`application/json, ${V1};q=0.5`, 'application/json'],
  ])('answers Accept: %s with %s', async (accept, type) => {
    for (const path of ['/subjects', '/schemas/ids/1', '/subjects/none/versions']) {
      expect((await api.get(path, { accept })).headers.get('content-type')).toBe(type);
    }
  });

  it('gives 304 for an unchanged schema, and the new latest at once', async () => {
    await api.register('tagged', avro(['t']));
    const path = '/subjects/tagged/versions/latest';
    const known = { 'if-none-match': (await api.get(path)).headers.get('etag') };

    expect((await api.get(path, known)).status).toBe(304);
    await api.register('tagged', avro(['t', 'u?']));
    expect((await api.get(path, known)).body.version).toBe(2);
  });

  it.each([
    ['/subjects/none/versions', 40401],
    ['/subjects/none/versions/1', 40401],
    ['/subjects/%00/versions/latest', 40401],
    ['/subjects/none/metadata', 40401],
    ['/subjects/race/versions/9', 40402],
    ['/subjects/race/versions/9/referencedby', 40402],
    ['/subjects/race/versions/0', 42202],
    ['/subjects/race/versions/earliest', 42202],
    ['/subjects/race/versions/99999999999', 42202],
    ['/schemas/ids/9999', 40403],
    ['/schemas/ids/-1/versions', 40403],
    ['/schemas/ids/1?subject=:.%00:', 40403],
    ['/schemas/guids/nonsense', 40403],
    ['/schemas/ids/one', 404],
    ['/subjects/a/b/c', 404],
    ['/subjects/race', 405],
    ['/subjects?offset=-1', 400],
    ['/subjects?limit=many', 400],
    ['/subjects/%zz/versions', 400],
  ])('answers GET %s with %d', (path, code) => refused(api.get(path), code).then(() => {}));

  it.each([
    [{ schema: '{"type":"nothing"}' }, 42201],
    [{ schema: '"\0"' }, 42201],
    [{ schema: ' ' }, 42201],
    [{}, 42201],
    [{ schemaType: 'XML', schema: '<a/>' }, 42201],
    [protobuf('message M { Missing m = 1; }'), 42201],
    [{ ...avro(['a']), version: 2 }, 42201],
    [{ ...avro(['a']), references: [{ name: 'a' }] }, 42201],
    [{ ...avro(['a']), id: 5 }, 42205],
    [{ schema: `"${'x'.repeat(5 * 2 ** 20)}"` }, 42209],
    [{ schema: { type: 'string' } }, 400],
    [{ ...avro(['a']), references: [null] }, 400],
    [{ ...avro(['a']), metadata: { sensitive: ['x'.repeat(2 ** 18)] } }, 42209],
    [[], 400],
  ])('refuses bad registration %#, and stores nothing', async (body, code) => {
    await refused(api.submit('bad', body), code);
    await refused(api.get('/subjects/bad/versions?deleted=true'), 40401);
  });

  it('refuses bad subjects, bodies and media types', async () => {
    const path = '/subjects/media/versions';
    const body = JSON.stringify(avro(['a']));
    for (const subject of ['a\n', '__GLOBAL', '__EMPTY', ':.__GLOBAL:a']) {
      await refused(api.submit(subject, avro(['a'])), 42208);
    }
    await refused(api.lookUp('none', avro(['a'])), 40401);
    await refused(api.post(path, '{', { 'content-type': V1 }), 400);
    await refused(api.post(path), 422);
    await refused(api.post(path, body, { 'content-type': 'text/plain' }), 415);
    await refused(api.get('/subjects', { accept: 'text/xml' }), 406);
    expect(await api.read('/subjects?subjectPrefix=%00')).toEqual([]);
    await api.ok(api.post(path, body, { 'content-type': 'application/octet-stream' }));
  });
});
