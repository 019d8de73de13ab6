import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';

export interface PrefixProxy {
  /** With the prefix. */
  url: string;
  /** The body of each request so far. */
  bodies: string[];
  close(): void;
}

/** A loopback reverse proxy that strips a path prefix, and serves nothing outside it. */
export async function startPrefixProxy(targetUrl: string, prefix: string): Promise<PrefixProxy> {
  const { hostname, port } = new URL(targetUrl);
  const bodies: string[] = [];
  const server = http.createServer((request, response) => {
    const { method, headers, url = '' } = request;
    if (!url.startsWith(`${prefix}/`)) return void response.writeHead(404).end();
    const options = { hostname, port, method, headers, path: url.slice(prefix.length) };
    const forwarded = http.request(options, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    const index = bodies.push('') - 1;
    request.on('data', (chunk) => (bodies[index] += chunk));
    request.pipe(forwarded).on('error', () => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${prefix}`,
    bodies,
    close: () => server.close().closeAllConnections(),
  };
}
