import { once } from 'node:events';
import plain, { type IncomingMessage } from 'node:http';
import secure, { type RequestOptions } from 'node:https';
import { text } from 'node:stream/consumers';
import type { NewApiKey } from '#libs/client';
import { http, type Http } from '../http.js';

export const ADMIN_TOKEN = 'an-admin-token-that-only-tests-use';

export const bearer = (secret: string) => ({ authorization: `Bearer ${secret}` });

export const basic = (user: string, password: string) => ({
  authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`,
});

/** Has `admin` make a key, and gives a client that sends it. */
export async function withKey(admin: Http, request: object): Promise<Http & NewApiKey> {
  const { status, body, text } = await admin.post('/admin/keys', request);
  if (status !== 201) throw new Error(`No key was made: ${text}`);
  return { ...body, ...http(admin.url, bearer(body.key)) };
}

/** For what `fetch` cannot send: a Host of one's own, a browser's headers, a certificate. */
export async function rawRequest(url: string, options: RequestOptions = {}, body?: string) {
  const { request } = url.startsWith('https:') ? secure : plain;
  const sent = request(url, { agent: false, ...options }).end(body);
  const [answer] = (await once(sent, 'response')) as [IncomingMessage];
  return { status: answer.statusCode, headers: answer.headers, text: await text(answer) };
}
