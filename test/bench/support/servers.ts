import { setTimeout as sleep } from 'node:timers/promises';
import { ADMIN_TOKEN, bearer, withKey } from '../../support/access/callers.js';
import { http, type Answer, type Http } from '../../support/http.js';
import { freePort } from '../../support/ports.js';
import { startPostgres, type PrivatePostgres } from '../../support/postgres.js';
import { startProduct, type Product } from '../../support/product.js';

export interface BenchOptions {
  /** Another server of Confluent's API. */
  peer?: URL;
}

/** A server, and a client of it that sends `headers`. */
export interface Target extends Http {
  headers: Record<string, string>;
}

export type Server = Target & Product;

export const SETTINGS = {
  CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN,
  CONTRACTS_WRITES_PER_MINUTE: '0',
  CONTRACTS_MAX_OPEN_PROPOSALS: '0',
};

/** Unlike the tests', it waits for the disk at each commit. */
export function startDurablePostgres(): Promise<PrivatePostgres> {
  return startPostgres({ fsync: 'on' });
}

/** An API replica with no broker and no reader beside it: its events wait in the outbox. */
export async function startApi(env: Record<string, string>): Promise<Product> {
  const broker = `127.0.0.1:${await freePort()}`;
  const repository = { GITHUB_OWNER: 'acme', GITHUB_REPO: 'contracts' };
  return startProduct('api', {
    ...SETTINGS,
    ...repository,
    KAFKA_BOOTSTRAP_SERVERS: broker,
    ...env,
  });
}

export function startServe(env: Record<string, string> = {}): Promise<Product> {
  return startProduct('serve', { ...SETTINGS, ...env });
}

/** Every request of a benchmark carries an API key. */
export async function signedIn(starting: Promise<Product>): Promise<Server> {
  const product = await starting;
  const admin = http(product.url, bearer(ADMIN_TOKEN));
  const { key } = await withKey(admin, { name: `bench-${Date.now()}`, role: 'admin' });
  return { ...product, ...targetAt(product.url, bearer(key)) };
}

export function targetAt(url: string, headers: Record<string, string>): Target {
  return { ...http(url, headers), headers };
}

export async function expecting(status: number, answering: Promise<Answer>): Promise<Answer> {
  const answer = await answering;
  if (answer.status === status) return answer;
  throw new Error(`Expected ${status}, got ${answer.status}: ${answer.text.slice(0, 500)}`);
}

/** A reviewer can merge a proposal only once it has its pull request. */
export async function untilOpened({ url }: Product, id: number): Promise<void> {
  const hasBranch = async () => (await http(url).get(`/proposals/${id}`)).body.branch !== null;
  for (let pause = 100; !(await hasBranch()); pause *= 1.3) await sleep(pause);
}
