import { afterAll, beforeAll, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { AS_CONFLUENT, avro, confluent, protobuf, refused } from '../../support/confluent.js';
import { http } from '../../support/http.js';
import { startPostgres } from '../../support/postgres.js';
import { startProduct } from '../../support/product.js';
import { proto } from '../../support/protos.js';

let postgres, product, api;

beforeAll(async () => {
  postgres = await startPostgres();
  product = await startProduct('serve', { ...postgres.env, ...AS_CONFLUENT });
  api = confluent(http(product.url));
});

afterAll(async () => {
  await product.stop();
  await postgres.close();
});

const odd = fc.constantFrom('\0', '\ud800', '__proto__', ':.', ':.:', ':*:', '', 'x'.repeat(4000));
const name = fc.oneof({ arbitrary: fc.constantFrom('a', 'b', ':.c:a', ':.c:'), weight: 5 }, odd);
const number = fc.constantFrom(1, 1, 2, 3, -1, 0, -7, 2 ** 31 - 1, 2 ** 31, 1.5);
const either = (likely) => fc.oneof({ arbitrary: likely, weight: 15 }, fc.jsonValue());
const some = (members) => fc.record(members, { requiredKeys: [] });
const metadata = some({ properties: fc.dictionary(name, name), sensitive: fc.array(name) });
const tags = fc.record({
  schemaEntity: fc.record({
    entityPath: fc.constantFrom('User.a', 'GetUser', '\0'),
    entityType: fc.constantFrom('sr_field', 'sr_record'),
  }),
  tags: fc.array(name, { maxLength: 2 }),
});
const schema = fc.constantFrom(
  ...[avro(['a']), avro(['a', 'b?']), protobuf(proto(['string a = 1'])), protobuf('CgFh')],
  ...[{ schemaType: 'JSON', schema: 'true' }, { schema: '{"type":"\ud800"}' }, {}],
);
const extras = some({
  id: number,
  version: number,
  references: fc.array(fc.record({ name, subject: name, version: number }), { maxLength: 2 }),
  metadata: either(metadata),
  ruleSet: either(some({ domainRules: fc.array(some({ name, expr: name }), { maxLength: 2 }) })),
  schemaTagsToAdd: fc.array(tags, { maxLength: 1 }),
  tagsToAdd: fc.array(tags, { maxLength: 1 }),
  alias: name,
  compatibilityGroup: name,
  defaultMetadata: metadata,
  mode: fc.constantFrom('IMPORT', 'READWRITE', 'READWRITE'),
}).chain((all) =>
  fc.subarray(Object.entries(all), { maxLength: Math.min(2, Object.keys(all).length) }),
);

const ROUTES = [
  ...['POST /subjects/S/versions', 'POST /subjects/S/versions', 'POST /subjects/S'],
  ...['POST /subjects/S/versions/N/tags', 'POST /compatibility/subjects/S/versions/N'],
  ...['PUT /config/S', 'PUT /mode/S', 'DELETE /config/S', 'DELETE /mode/S', 'DELETE /contexts/S'],
  ...['DELETE /subjects/S', 'DELETE /subjects/S/versions/N', 'GET /subjects/S/versions/N'],
  ...['GET /subjects/S/metadata', 'GET /subjects/S/versions/N/referencedby', 'GET /schemas'],
  ...['GET /schemas/ids/N', 'GET /schemas/guids/S', 'GET /contexts/S/subjects', 'GET /config/S'],
];
const FLAGS = ['deleted', 'permanent', 'normalize', 'force', 'aliases', 'recursive', 'verbose'];

it('answers no generated request with a 500', async () => {
  const encoded = (text) => encodeURIComponent(text.toWellFormed());
  const request = [fc.constantFrom(...ROUTES), name, number, fc.subarray(FLAGS), name] as const;
  const property = fc.asyncProperty(
    ...request,
    fc.tuple(schema, extras),
    async (route, subject, version, flags, hint, [content, members]) => {
      const [method, pattern] = route.split(' ');
      const path = pattern.replace('N', `${version}`).replace('S', encoded(subject));
      const query = [
        ...flags.map((flag) => `${flag}=true`),
        ...['subject', 'subjectPrefix', 'findTags'].map(
          (flag) => `${flag}=${encoded(hint.slice(0, 300))}`,
        ),
      ];
      const body = /^P/.test(method) ? { ...content, ...Object.fromEntries(members) } : undefined;

      expect((await api.send(method, `${path}?${query.join('&')}`, body)).status).toBeLessThan(500);
    },
  );

  await fc.assert(property, { seed: 5, numRuns: 800, endOnFailure: true });
});

it('goes on serving what clients have read while PostgreSQL is down', async () => {
  const { id } = await api.register(':.kept:a', avro(['kept']));
  const reads = () =>
    Promise.all([
      api.read(`/schemas/ids/${id}?subject=:.kept:a&format=resolved`),
      api.read('/subjects/:.kept:a/versions/latest'),
      api.ok(api.lookUp(':.kept:a', avro(['kept']))),
      api.register(':.kept:a', avro(['kept'])),
    ]);
  const before = await reads();

  await postgres.kill();
  expect(await reads()).toEqual(before);
  await refused(api.submit(':.kept:a', avro(['kept', 'new?'])), 50301);
});
