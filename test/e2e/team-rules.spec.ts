import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { http, type Http } from '../support/http.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';

type Format = 'PROTOBUF' | 'AVRO' | 'JSON';
type Field = [name: string, type: 'text' | 'float', comment?: string];

const FORMATS: Format[] = ['PROTOBUF', 'AVRO', 'JSON'];
const MEMBER_COMMENTS = {
  properties: {
    definitions: {
      items: {
        properties: { members: { items: { properties: { comment: { type: 'string' } } } } },
      },
    },
  },
};

/** A contract with each field on a line of its own, from line 2. */
function contract(format: Format, ...fields: Field[]): string {
  const lines = fields.map(([name, kind, comment], index) => {
    const type = kind === 'text' ? 'string' : kind;
    if (format === 'PROTOBUF')
      return `${type} ${name} = ${index + 1}; ${comment ? `// ${comment}` : ''}`;
    if (format === 'AVRO')
      return JSON.stringify({ name, type, doc: comment, default: kind === 'text' ? '' : 0 });
    const schema = kind === 'text' ? { type } : { type: 'number', format: type };
    return `"${name}": ${JSON.stringify({ ...schema, description: comment })}`;
  });
  if (format === 'PROTOBUF') return `syntax = "proto3"; message M {\n${lines.join('\n')}\n}`;
  if (format === 'AVRO')
    return `{"type": "record", "name": "M", "fields": [\n${lines.join(',\n')}\n]}`;
  return `{"type": "object", "additionalProperties": false, "properties": {\n${lines.join(',\n')}\n}}`;
}

const GOOD: Field = ['id', 'text', 'Owner: shop'];

let product: Product;
let api: Http;
let contexts = 0;

async function contextWith(rules: object): Promise<string> {
  const context = `:.c${++contexts}:`;
  expect((await api.put(`/policy/${context}`, { rules })).status).toBe(200);
  return context;
}

const submit = (subject: string, schemaType: Format, ...fields: Field[]) =>
  api.post('/contracts', { subject, schemaType, schema: contract(schemaType, ...fields) });

beforeAll(async () => {
  product = await startProduct('serve', {
    ...(await createTestDatabase()).env,
    CONTRACTS_REVIEW: 'none',
  });
  api = http(product.url);
});
afterAll(() => product.stop());

describe.each(FORMATS)('a content rule on %s', (format) => {
  const others = FORMATS.filter((other) => other !== format);

  it.each<[string, object, Format, Field[], number]>([
    ['FORBIDDEN_TYPES', { forbiddenTypes: ['float'] }, format, [GOOD, ['n', 'float']], 3],
    ['FORBIDDEN_TEXT', { forbiddenText: ['(?i)todo'] }, format, [GOOD, ['n', 'text', 'Todo']], 3],
    ['REQUIRED_TEXT', { requiredText: ['Owner: \\w+'] }, format, [['n', 'text']], 1],
    ['OUTLINE_SCHEMA', { outlineSchema: MEMBER_COMMENTS }, format, [GOOD, ['n', 'text']], 3],
    ['SCHEMA_TYPES', { schemaTypes: [format] }, others[0], [GOOD], 1],
  ])('%s passes and refuses through both APIs', async (rule, rules, badFormat, bad, line) => {
    const context = await contextWith({ ...rules, messages: { [rule]: 'Ask in #platform' } });
    const register = (name: string, schemaType: Format, fields: Field[]) =>
      api.post(`/subjects/${context}${name}/versions`, {
        schemaType,
        schema: contract(schemaType, ...fields),
      });
    const message = expect.stringContaining('Ask in #platform.');

    expect(await submit(`${context}a`, badFormat, ...bad)).toMatchObject({
      status: 422,
      body: {
        findings: expect.arrayContaining([
          expect.objectContaining({ rule, severity: 'error', line, message }),
        ]),
      },
    });
    expect(await register('b', badFormat, bad)).toMatchObject({ status: 422, body: { message } });
    expect((await submit(`${context}a`, format, GOOD)).status).toBe(201);
    expect((await register('b', format, [GOOD])).status).toBe(200);
  });

  it('blocks only what a new version brings in, and the check lists the old faults', async () => {
    const context = await contextWith({});
    const old: Field[] = [
      ['a', 'float', 'TODO'],
      ['b', 'text'],
    ];
    await submit(`${context}old`, format, ...old);
    await submit(`${context}clean`, format, GOOD);
    const rules = {
      forbiddenTypes: ['float'],
      forbiddenText: ['TODO'],
      requiredText: ['Owner'],
      outlineSchema: MEMBER_COMMENTS,
    };
    const errorsOf = ({ findings }) =>
      findings.filter((f) => f.severity === 'error').map((f) => `${f.rule} ${f.line}`);

    const { body: check } = await api.post(`/policy/${context}/check`, { rules });
    expect(check).toMatchObject({
      ok: false,
      checked: 2,
      contracts: [{ subject: `${context}old` }],
    });
    expect(errorsOf(check.contracts[0])).toHaveLength(4);
    expect((await api.get(`/policy/${context}`)).body.rules).toEqual({});

    await api.put(`/policy/${context}`, { rules });
    const worse = await submit(
      `${context}old`,
      format,
      ...old,
      ['c', 'float', 'TODO'],
      ['d', 'text'],
    );
    expect(errorsOf(worse.body)).toEqual([
      'FORBIDDEN_TYPES 4',
      'FORBIDDEN_TEXT 4',
      'OUTLINE_SCHEMA 5',
    ]);
    expect((await submit(`${context}old`, format, ...old, ['c', 'text', 'Fine'])).status).toBe(201);
  });
});

describe('content rules', () => {
  it('find a type in a map, a method and by its full name, with its own message and level', async () => {
    const forbiddenTypes = ['float', { type: 'google.protobuf.Any', message: 'Name the type' }];
    const context = await contextWith({ forbiddenTypes, lint: { FORBIDDEN_TYPES: 'warning' } });
    const schema = `syntax = "proto3"; import "google/protobuf/any.proto";
      message M { map<string, float> rates = 1; string float = 2; }
      service S { rpc Get(M) returns (google.protobuf.Any); }`;

    const { status, body } = await api.post('/contracts', { subject: `${context}a`, schema });

    expect(status).toBe(201);
    expect(body.findings.filter(({ rule }) => rule === 'FORBIDDEN_TYPES')).toMatchObject([
      { severity: 'warning', message: expect.stringContaining('"M.rates"') },
      { severity: 'warning', message: expect.stringContaining('Name the type.') },
    ]);
  });

  it('stop an outline schema that would backtrack for ever', async () => {
    const name = { pattern: '^(a+)+$' };
    const members = { items: { properties: { name } } };
    const context = await contextWith({
      outlineSchema: { properties: { definitions: { items: { properties: { members } } } } },
    });

    expect(
      (await submit(`${context}a`, 'AVRO', [`${'a'.repeat(60)}b`, 'text'])).body.findings,
    ).toMatchObject([
      {
        rule: 'OUTLINE_SCHEMA',
        severity: 'error',
        message: expect.stringContaining('did not finish'),
      },
    ]);
  });

  it.each([
    [{ forbiddenText: ['(?=a)'] }, 'RE2'],
    [{ requiredText: [{ regex: 'a' }] }, 'requiredText'],
    [{ forbiddenTypes: 'float' }, 'forbiddenTypes'],
    [{ schemaTypes: ['XML'] }, 'schemaTypes'],
    [{ outlineSchema: { type: 'text' } }, 'outlineSchema'],
    [{ outlineSchema: { $ref: 'other.json' } }, 'outlineSchema'],
    [{ messages: { OTHER: 'a' } }, 'messages'],
  ])('are refused if they could never be applied: %j', async (rules, words) => {
    expect(await api.put('/policy/:.bad:', { rules })).toMatchObject({
      status: 400,
      text: expect.stringContaining(words),
    });
  });
});

it('lets a policy make an undecided change block', async () => {
  const context = await contextWith({ lint: { COMPATIBILITY_UNDECIDED: 'error' } });
  const send = (schema: object) =>
    api.post('/contracts', {
      subject: `${context}a`,
      schemaType: 'JSON',
      schema: JSON.stringify(schema),
    });
  await send({ type: 'string' });

  expect((await send({ type: 'string', format: 'email' })).body.findings).toMatchObject([
    { rule: 'COMPATIBILITY_UNDECIDED', severity: 'error' },
  ]);
});

it('gives a description to a context alone', async () => {
  await api.put('/policy/:.shop:', { description: 'The shop' });

  expect((await api.get('/policy/:.shop:')).body.description).toBe('The shop');
  expect((await api.get('/policy/:.shop:orders')).body.description).toBeUndefined();
  expect((await api.put('/policy/:.shop:orders', { description: 'Orders' })).status).toBe(400);
  expect((await api.delete('/policy/:.shop:')).body.description).toBeUndefined();
});

it('warns of a guessed encoding, and of a subject that ends in a space', async () => {
  const file = Buffer.from(
    'syntax = "proto3"; // \xC7\xE0\xEA\xE0\xE7\nmessage Slip {}\n',
    'latin1',
  );

  const { body } = await api.post('/contracts/slip%20/versions', file);

  expect(body.findings).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ rule: 'ENCODING_GUESSED', severity: 'warning' }),
      expect.objectContaining({
        rule: 'SUBJECT_HAS_SPACES',
        message: expect.stringContaining('"slip"'),
      }),
    ]),
  );
});
