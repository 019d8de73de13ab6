import { ContractsClient, RefusedError, type Session } from '#libs/client';
import { BASE_PATH, to } from './addresses.js';

// Registries under one origin share the browser's storage.
const STORAGE_KEY = `authorization${BASE_PATH}`;

/** Says `changed` after a write or a sign-in, and `refused` when the credentials stop working. */
export const registryEvents = new EventTarget();

export const client = new ContractsClient({
  url: location.origin + BASE_PATH,
  retries: 1,
  headers: { 'x-contracts-tool': 'console' },
  fetch: signedFetch,
});

async function signedFetch(url: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  const authorization = sessionStorage.getItem(STORAGE_KEY);
  const headers = new Headers(init?.headers);
  if (authorization) headers.set('authorization', authorization);
  const response = await fetch(url, { ...init, headers });
  if (
    response.status === 401 &&
    authorization &&
    authorization === sessionStorage.getItem(STORAGE_KEY)
  ) {
    sessionStorage.removeItem(STORAGE_KEY);
    registryEvents.dispatchEvent(new Event('refused'));
  }
  return response;
}

/** Has everything on the screen load again. */
export function announceChange(): void {
  registryEvents.dispatchEvent(new Event('changed'));
}

/** Credentials that the server no longer takes leave the visitor anonymous. */
export async function loadSession(signal: AbortSignal): Promise<Session> {
  try {
    return await client.session({ signal });
  } catch (error) {
    if (error instanceof RefusedError && error.status === 401) return client.session({ signal });
    throw error;
  }
}

/** With a user name, the secret is a directory password. It is kept for this tab, once it works. */
export async function signIn(secret: string, user: string): Promise<void> {
  if (!user && /[^ -~]/.test(secret.trim())) {
    throw new Error('A key or token is one line of plain ASCII. Copy it again.');
  }
  const authorization = user ? `Basic ${base64(`${user}:${secret}`)}` : `Bearer ${secret.trim()}`;
  await new ContractsClient({ url: client.url, retries: 0, headers: { authorization } }).session();
  sessionStorage.setItem(STORAGE_KEY, authorization);
}

/** A client certificate signs one in too, but only the browser can take that back. */
export function canSignOut(): boolean {
  return sessionStorage.getItem(STORAGE_KEY) !== null;
}

/** Loads the page anew, so that nothing read or drafted stays for the next person. */
export function signOut(): void {
  sessionStorage.removeItem(STORAGE_KEY);
  location.assign(to.catalogue());
}

function base64(text: string): string {
  return btoa(String.fromCharCode(...new TextEncoder().encode(text)));
}
