import { verify } from '@octokit/webhooks-methods';
import { Refusal } from '#libs/registry';
import type { PullHint } from '../host.js';
import { keyIn } from './pull-data.js';

export interface Delivery {
  body: string;
  signature: string;
}

const MAX_INTEGER = 2 ** 31 - 1;

/** The pull request that a signed delivery is about, if any. Nothing else in it is believed. */
export async function readDelivery(secret: string, delivery: Delivery): Promise<PullHint[]> {
  const { body, signature } = delivery;
  if (body === '' || signature === '' || !(await verify(secret, body, signature))) {
    throw new Refusal(
      'unauthenticated',
      'The signature does not match. Give the webhook the secret in GITHUB_WEBHOOK_SECRET.',
    );
  }
  const { number, body: text } = parsePayload(body)?.pull_request ?? {};
  if (typeof number !== 'number' || !Number.isInteger(number) || Math.abs(number) > MAX_INTEGER) {
    return [];
  }
  return [{ number, key: typeof text === 'string' ? keyIn(text) : null, stamp: null }];
}

type Payload = { pull_request?: { number?: unknown; body?: unknown } | null } | null;

function parsePayload(body: string): Payload {
  try {
    const json = body.trimStart().startsWith('{') ? body : new URLSearchParams(body).get('payload');
    return JSON.parse(json ?? '') as Payload;
  } catch {
    throw new Refusal('invalid-request', 'The body is neither JSON nor a form with a "payload".');
  }
}
