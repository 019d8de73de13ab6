import { appendFileSync } from 'node:fs';
import type { Fault } from './faults.js';

export interface LoggedRequest {
  method: string;
  /** The path and the query. */
  url: string;
  /** The route's name; undefined if there is no such route. */
  route?: string;
  body?: unknown;
  /** Undefined until it is answered, and for ever if the connection was cut. */
  status?: number;
  fault?: Fault['kind'];
  /** It came while a rate limit was already in force. */
  tooSoon?: boolean;
  at: number;
}

export interface Exchange {
  template: string;
  query: Record<string, string>;
  body?: unknown;
  status: number;
  answer?: unknown;
}

/** Keeps an exchange for check-traffic.ts, if RECORD_GITHUB_TRAFFIC names a file. */
export function recordExchange(exchange: Exchange): void {
  const file = process.env.RECORD_GITHUB_TRAFFIC;
  if (file) appendFileSync(file, `${JSON.stringify(exchange)}\n`);
}
