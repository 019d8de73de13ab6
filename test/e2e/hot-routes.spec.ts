import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { once } from 'node:events';
import net from 'node:net';
import { rawRequest } from '../support/access/callers.js';
import { http, type Http } from '../support/http.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';

const schema = proto(['string id = 1']);
const LOOKUP = JSON.stringify({ schemaType: 'PROTOBUF', schema });
const JSON_TYPE = { 'content-type': 'application/json' };

let server: Product;
let api: Http;

beforeAll(async () => {
  const { env } = await createTestDatabase();
  server = await startProduct('serve', { ...env, CONTRACTS_REVIEW: 'none' });
  api = http(server.url);
  await api.post('/contracts', { subject: 'orders', schema });
});
afterAll(() => server.stop());

describe('a lookup', () => {
  it.each([
    ['orders', LOOKUP, 200],
    ['absent', LOOKUP, 404],
    ['orders', '[]', 400],
  ])(
    'of %s gets one answer, be its body small, large or chunked',
    async (subject, body, status) => {
      const send = async (text: string, more = {}) => {
        const options = { method: 'POST', headers: { ...JSON_TYPE, ...more } };
        const answer = await rawRequest(`${server.url}/subjects/${subject}`, options, text);
        return [answer.status, answer.headers['content-type'], answer.text];
      };
      const small = await send(body);
      expect(small[0]).toBe(status);
      expect(await send(body.padEnd(100_000))).toEqual(small);
      expect(await send(body, { 'transfer-encoding': 'chunked' })).toEqual(small);
    },
  );

  it('that is cut short does no harm', async () => {
    const socket = net.connect(Number(new URL(server.url).port), '127.0.0.1').resume();
    socket.end('POST /subjects/orders HTTP/1.1\r\nhost: localhost\r\ncontent-length: 99\r\n\r\n{');
    await once(socket, 'close');
    expect((await api.post('/subjects/orders', LOOKUP, JSON_TYPE)).body.id).toBe(1);
    expect(server.output()).not.toContain('"level":"error"');
  });
});
