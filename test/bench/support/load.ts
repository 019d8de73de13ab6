import autocannon from 'autocannon';
import type { Target } from './servers.js';

export interface Read {
  path: string;
  /** Makes it a POST. */
  json?: object;
}

export interface Load {
  perSecond: number;
  /** Of every request. */
  milliseconds: number[];
}

/** Repeats one request for a time. Any answer but a 2xx fails the benchmark. */
export function load(
  { url, headers }: Target,
  { path, json }: Read,
  { seconds, connections }: { seconds: number; connections: number },
): Promise<Load> {
  const post = json && {
    method: 'POST' as const,
    headers: { ...headers, 'content-type': 'application/json' },
    body: JSON.stringify(json),
  };
  const options = { url: url + path, headers, connections, duration: seconds, sampleInt: 100 };
  const milliseconds: number[] = [];
  return new Promise((resolve, reject) => {
    autocannon({ ...options, ...post }, (error, result) => {
      if (error) return reject(error);
      const failures = result.non2xx + result.errors;
      if (failures > 0) return reject(new Error(`${failures} requests to ${path} failed.`));
      resolve({ perSecond: milliseconds.length / result.duration, milliseconds });
    }).on('response', (_client, _status, _bytes, time) => milliseconds.push(time));
  });
}

/** Has `clients` each repeat `work` without pause, and gives how often it was done a second. */
export async function repeatedly(
  work: () => Promise<unknown>,
  { seconds, clients }: { seconds: number; clients: number },
): Promise<number> {
  const start = performance.now();
  const elapsed = () => (performance.now() - start) / 1000;
  let done = 0;
  const client = async () => {
    for (; elapsed() < seconds; done++) await work();
  };
  await Promise.all(Array.from({ length: clients }, client));
  return done / elapsed();
}
