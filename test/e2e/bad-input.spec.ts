import { afterAll, beforeAll, expect, it } from '@jest/globals';
import fc from 'fast-check';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { ADMIN_TOKEN, bearer } from '../support/access/callers.js';
import { ROOT } from '../support/folders.js';
import { http, type Http } from '../support/http.js';
import { OpenApi } from '../support/openapi.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';

const SEED = Number(process.env.TEST_SEED ?? 20261220);
const REQUESTS_A_ROUTE = Number(process.env.TEST_RUNS ?? 25);
const SPY = pathToFileURL(path.join(ROOT, 'dist/test/support/access/route-table.js'));

const SCHEMA = proto(['string id = 1']);
const ODD_TEXTS = [
  ...[
    '',
    ' ',
    '\0',
    'a\0b',
    '\ud800',
    '\n',
    '%',
    '_',
    "'",
    '"',
    '\\',
    '../..',
    '-1',
    '0',
    '1.5',
    '1e9',
  ],
  ...[
    '2147483648',
    '9'.repeat(30),
    'NaN',
    'null',
    'true',
    '__proto__',
    'constructor',
    'é😀',
    '{}',
    '[]',
  ],
  ...[':.', ':.:', ':*:', ':.a:', ':.a:b', ':.__GLOBAL:', ':.\0:x', 'x'.repeat(300), '0000-00-00'],
];
const odd = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...ODD_TEXTS) },
  {
    weight: 2,
    arbitrary: fc.constantFrom(null, -1, 0, 1.5, 2 ** 31, 1e300, true, [], {}, [null], [[]]),
  },
  {
    weight: 1,
    arbitrary: fc.dictionary(fc.constantFrom(...ODD_TEXTS), fc.constantFrom(...ODD_TEXTS, [1], {})),
  },
  { weight: 1, arbitrary: fc.jsonValue({ maxDepth: 2 }) },
);

/** Mostly what is valid, so that a request gets past the first check and reaches the code behind. */
function spoilt(valid: unknown): fc.Arbitrary<unknown> {
  const inner = Array.isArray(valid)
    ? fc.tuple(...valid.map(spoilt))
    : typeof valid === 'object' && valid !== null
      ? fc.record(Object.fromEntries(Object.entries(valid).map(([k, v]) => [k, spoilt(v)])))
      : fc.constant(valid);
  return fc.oneof({ weight: 7, arbitrary: inner }, odd);
}

const references = [{ name: 'known', subject: 'known', version: 1 }];
const submission = {
  subject: 'new',
  schema: SCHEMA,
  path: 'p',
  description: 'd',
  breakingReason: 'r',
};
const metadata = { properties: { a: 'b' }, tags: { a: ['b'] }, sensitive: ['a'] };
const ruleSet = { domainRules: [{ name: 'r', kind: 'CONDITION', mode: 'WRITE', type: 'CEL' }] };
const BODIES: [RegExp, unknown[]][] = [
  [
    /^\/contracts(\/check)?$/,
    [submission, { subject: 'a', schema: '"int"', schemaType: 'AVRO', references, supersedes: 1 }],
  ],
  [/^\/contracts\/compare$/, [{ before: SCHEMA, after: SCHEMA, schemaType: 'PROTOBUF' }]],
  [
    /^\/contracts\/.*\/(undelete|deprecate)$/,
    [{ reason: 'r', successor: 's' }, { description: 'd' }],
  ],
  [/^\/proposals/, [{ contracts: [submission], description: 'd' }]],
  [
    /^\/policy/,
    [
      {
        enforce: ['wire'],
        reviewers: ['a'],
        rules: { lint: {}, subjectPattern: '.*', requiredFields: ['id'] },
      },
    ],
  ],
  [
    /^\/config/,
    [
      {
        compatibility: 'FULL',
        alias: 'known',
        compatibilityGroup: 'a',
        defaultMetadata: metadata,
        defaultRuleSet: ruleSet,
      },
    ],
  ],
  [/^\/mode/, [{ mode: 'READWRITE' }]],
  [
    /\/tags$/,
    [
      {
        newVersion: 2,
        metadata,
        tagsToAdd: [
          { schemaEntity: { entityPath: 'GetUser.id', entityType: 'sr_field' }, tags: ['t'] },
        ],
      },
    ],
  ],
  [
    /^\/(subjects|compatibility)\//,
    [
      { schema: '"int"', metadata, ruleSet },
      { schema: '{}', schemaType: 'JSON', references, id: 7, version: 1 },
    ],
  ],
  [
    /^\/admin\/keys/,
    [
      {
        name: 'k',
        grants: [{ role: 'reader', context: '.a', subjects: '*' }],
        expiresAt: '2099-01-01T00:00:00Z',
      },
      { graceSeconds: 1 },
    ],
  ],
  [/./, [{ schema: SCHEMA }]],
];
const FLAGS = (
  'limit after offset state subject subjectPrefix prefix context contextPrefix q order from to semver preview ' +
  'deleted deletedOnly latestOnly permanent normalize format verbose force key value actor action proposal ' +
  'since until description path supersedes schemaType fetchMaxId aliases'
).split(' ');

const encode = (text: string) => encodeURIComponent(text.toWellFormed());
const text = fc.constantFrom(...ODD_TEXTS);

function requestsFor(method: string, url: string) {
  const parts = url.split('/').map((part) => {
    if (!/^[:*]/.test(part)) return fc.constant(part);
    const valid = part === ':subject' ? ['known', ':.open:known'] : ['1', 'latest'];
    return fc.oneof({ weight: 2, arbitrary: fc.constantFrom(...valid) }, text.map(encode));
  });
  const query = fc.array(fc.tuple(fc.constantFrom(...FLAGS), text), { maxLength: 3 });
  const bodies = BODIES.find(([pattern]) => pattern.test(url))![1];
  const body = fc.oneof(
    ...bodies.map((valid) => spoilt(valid).map((value) => JSON.stringify(value))),
  );
  return fc.record({
    path: fc
      .tuple(fc.tuple(...parts), query)
      .map(
        ([segments, flags]) =>
          `${segments.join('/')}?${flags.map(([k, v]) => `${k}=${encode(v)}`).join('&')}`,
      ),
    body: ['POST', 'PUT'].includes(method) ? body : fc.constant(undefined),
  });
}

let product: Product;
let server: Http;

beforeAll(async () => {
  product = await startProduct('serve', {
    ...(await createTestDatabase()).env,
    CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN,
    NODE_OPTIONS: `--import=${SPY.href}`,
  });
  server = http(product.url, { ...bearer(ADMIN_TOKEN), 'content-type': 'application/json' });
  await server.put('/policy', { review: 'none' });
  for (const subject of ['known', ':.open:known'])
    await server.post('/contracts', { subject, schema: SCHEMA });
  await server.put('/policy/:.:', { review: 'required' });
});

afterAll(() => product.stop());

it('answers generated bad input on every route as documented, and never with a 500', async () => {
  const routes: { method: string; url: string }[] = JSON.parse(
    /^ROUTES (.*)$/m.exec(product.output())![1]!,
  );
  const openApi = await OpenApi.of(server);
  const faults: string[] = [];
  const statuses = new Set<number>();
  // What changes the rules or deletes comes last, so that the rest finds something to work on.
  const lateness = ({ method }: { method: string }) =>
    ['GET', 'POST', 'DELETE', 'PUT'].indexOf(method);
  const walked = routes
    .filter((route) => lateness(route) >= 0)
    .sort((a, b) => lateness(a) - lateness(b));
  for (const [index, { method, url }] of walked.entries()) {
    const requests = fc.sample(requestsFor(method, url), {
      seed: SEED + index,
      numRuns: REQUESTS_A_ROUTE,
    });
    for (const { path, body } of requests) {
      const answer = await server.send(method, path, body);
      statuses.add(answer.status);
      const found = answer.status >= 500 ? [answer.text] : openApi.faultsOf(method, path, answer);
      faults.push(...found.map((fault) => `${method} ${path} ${body}: ${fault}`));
    }
  }
  expect(faults).toEqual([]);
  expect(walked.length).toBeGreaterThan(70);
  expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 400, 404, 422]));
}, 300_000);
