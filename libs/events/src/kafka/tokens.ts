import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { MskIamSasl, OAuthClient, OAuthSasl } from '#libs/config';

export interface Token {
  value: string;
  /** For how long it may be used to sign in again. */
  reusableMs: number;
}

const TIMEOUT_MS = 5000;

export function fetchToken(settings: OAuthSasl | MskIamSasl): Promise<Token> {
  if (settings.mechanism === 'aws-msk-iam') return signForMsk(settings);
  const { source } = settings;
  return 'tokenFile' in source ? readToken(source.tokenFile) : requestToken(source);
}

/** Whatever wrote the file, such as Kubernetes, replaces it before the token expires. */
async function readToken(file: string): Promise<Token> {
  return { value: (await readFile(file, 'utf8')).trim(), reusableMs: 0 };
}

async function requestToken({ tokenUrl, clientId, secret, scope }: OAuthClient): Promise<Token> {
  const credentials = Buffer.from([clientId, secret].map(encodeURIComponent).join(':'));
  const response = await fetch(tokenUrl, {
    method: 'POST',
    headers: {
      accept: 'application/json',
      authorization: `Basic ${credentials.toString('base64')}`,
    },
    body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }),
    redirect: 'error',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const answer = Object(await response.json().catch(() => undefined)) as Record<string, unknown>;
  const { access_token: value, expires_in: seconds, error } = answer;
  if (response.ok && typeof value === 'string') {
    // Half its life is left, so that a connection does not have to sign in again at once.
    return { value, reusableMs: (Number(seconds) * 1000) / 2 || 0 };
  }
  const code = typeof error === 'string' && /^\w{1,50}$/.test(error) ? error : 'no token';
  throw new Error(`${new URL(tokenUrl).origin} answered ${response.status} (${code})`);
}

/** The signer and AWS's SDK are large, so only a registry that uses them loads them. */
async function signForMsk({ region, credentials }: MskIamSasl): Promise<Token> {
  const signer = await import('aws-msk-iam-sasl-signer-js');
  const signing = credentials
    ? signer.generateAuthTokenFromCredentialsProvider({
        region,
        awsCredentialsProvider: () => Promise.resolve(credentials),
      })
    : signer.generateAuthToken({ region });
  const signed = await Promise.race([signing, sleep(TIMEOUT_MS, undefined, { ref: false })]);
  if (signed === undefined) throw new Error("AWS's credentials did not come in time");
  return { value: signed.token, reusableMs: (signed.expiryTime - Date.now()) / 2 };
}
