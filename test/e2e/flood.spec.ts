import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { http, type Http } from '../support/http.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';

// Together they are twice what the compile queue holds, and each keeps protoc busy for seconds.
const FILES = 28;
const MESSAGES = 100_000;
const HUGE = Array.from({ length: MESSAGES }, (_, n) => `message M${n} { string id = 1; }`);

let server: Product;
let api: Http;

beforeAll(async () => {
  const { env } = await createTestDatabase();
  server = await startProduct('serve', { ...env, CONTRACTS_REVIEW: 'none' });
  api = http(server.url);
});
afterAll(() => server.kill());

describe('a flood of compiles', () => {
  it('is told to come back, while reads and small submissions go on', async () => {
    await api.post('/contracts/orders/versions', proto(['string id = 1']));
    const text = `syntax = "proto3";\n${HUGE.join('\n')}`;
    let unanswered = FILES;
    const flood = Array.from({ length: FILES }, (_, n) =>
      api.post(`/contracts/huge${n}/versions`, text).finally(() => unanswered--),
    );
    const refusal = await Promise.any(
      flood.map(async (answering) => {
        const answer = await answering;
        if (answer.status === 201) throw new Error('accepted');
        return answer;
      }),
    );
    expect(refusal).toMatchObject({ status: 503, body: { code: 'busy' } });
    expect(Number(refusal.headers.get('retry-after'))).toBeGreaterThan(0);
    expect((await api.get('/contracts/orders/latest')).status).toBe(200);
    expect((await api.post('/contracts/small/versions', proto(['bool on = 1']))).status).toBe(201);
    expect(unanswered).toBeGreaterThan(0);
  });
});
