import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { ROOT } from '../support/folders.js';

export interface Exchange {
  method: string;
  path: string;
  type?: string;
  body?: string;
  status: number;
  /** Of a JSON answer: what does not depend on the time, on chance or on wording. */
  answer?: unknown;
}

export const TRAFFIC = path.join(ROOT, 'test/fixtures/release-traffic.json');

const VARYING = /At$|^(since|branch|commit|uuid|requestId|message|fix|detail)$/;

export async function exchange(url: string, request: Omit<Exchange, 'status'>) {
  const { method, path, type, body } = request;
  const response = await fetch(url + path, {
    method,
    body,
    headers: type ? { 'content-type': type } : {},
  });
  const bytes = Buffer.from(await response.arrayBuffer());
  const answerType = response.headers.get('content-type') ?? 'text/plain';
  const answer = /[/+]json\b/.test(answerType)
    ? JSON.parse(bytes.toString(), (key, value) => (VARYING.test(key) ? undefined : value))
    : undefined;
  return {
    bytes,
    answerType,
    recorded: { method, path, type, body, status: response.status, answer },
  };
}

/** Gives `use` an address that leads to `url`, and gives back what passed through it. */
export async function recordTraffic(
  url: string,
  use: (url: string) => Promise<void>,
): Promise<Exchange[]> {
  const exchanges: Exchange[] = [];
  const server = createServer(async (request, response) => {
    const { method = 'GET', url: path = '/', headers } = request;
    const sent = {
      method,
      path,
      type: headers['content-type'],
      body: (await text(request)) || undefined,
    };
    const { bytes, answerType, recorded } = await exchange(url, sent);
    exchanges.push(recorded);
    response.writeHead(recorded.status, { 'content-type': answerType }).end(bytes);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`).finally(() =>
    server.close(),
  );
  return exchanges;
}
