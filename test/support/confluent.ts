import { afterAll, beforeAll, expect } from '@jest/globals';
import { http, type Answer, type Http } from './http.js';
import { createTestDatabase, type TestDatabase } from './postgres.js';
import { startProduct, type Product } from './product.js';

/** The settings under which the server behaves as Confluent's does. */
export const AS_CONFLUENT = { CONTRACTS_REVIEW: 'none', CONTRACTS_ENFORCE: 'confluent' };

/** An Avro record with string fields. A name that ends in `?` has a default. */
export function avro(fields: string[], name = 'User') {
  const described = fields.map((field) =>
    field.endsWith('?')
      ? { name: field.slice(0, -1), type: 'string', default: '' }
      : { name: field, type: 'string' },
  );
  return { schema: JSON.stringify({ type: 'record', name, fields: described }) };
}

export const protobuf = (schema: string) => ({ schemaType: 'PROTOBUF', schema });

export const at = (subject: string) => `/subjects/${encodeURIComponent(subject)}`;

/** Confluent's API as tests use it. `ok` gives a body, and fails on any status but 200. */
export function confluent(plain: Http) {
  const ok = async (answer: Promise<Answer>) => {
    const { status, text, body } = await answer;
    expect({ status, text }).toMatchObject({ status: 200 });
    return body;
  };
  return {
    ...plain,
    ok,
    read: (path: string) => ok(plain.get(path)),
    submit: (subject: string, body: object, query = '') =>
      plain.post(`${at(subject)}/versions${query}`, body),
    register: (subject: string, body: object, query = '') =>
      ok(plain.post(`${at(subject)}/versions${query}`, body)),
    lookUp: (subject: string, body: object, query = '') => plain.post(at(subject) + query, body),
    configure: (scope: string, body: object) =>
      ok(plain.put(`/config/${encodeURIComponent(scope)}`, body)),
    async erase(path: string) {
      await ok(plain.delete(path));
      return ok(plain.delete(`${path}?permanent=true`));
    },
  };
}

export type ConfluentApi = ReturnType<typeof confluent>;

/** One server for the tests of a file or a `describe`. The object is filled before the first. */
export function serveConfluent(env: Record<string, string> = {}, headers = {}): ConfluentApi {
  const api = {} as ConfluentApi;
  let product: Product | undefined;
  let database: TestDatabase | undefined;
  beforeAll(async () => {
    database = await createTestDatabase();
    product = await startProduct('serve', { ...database.env, ...env });
    Object.assign(api, confluent(http(product.url, headers)));
  });
  afterAll(async () => {
    await product?.stop();
    await database?.drop();
  });
  return api;
}

/** Expects an error in Confluent's shape, and gives its message. */
export async function refused(answer: Promise<Answer>, errorCode: number): Promise<string> {
  const { status, body } = await answer;
  expect({ status, body }).toEqual({
    status: Number(String(errorCode).slice(0, 3)),
    body: { error_code: errorCode, message: expect.any(String) },
  });
  return body.message;
}
