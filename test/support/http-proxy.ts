import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';

const CREDENTIALS = `Basic ${btoa('office:p@ss')}`;

/**
 * A company's forward proxy, which asks for a password. It takes every host for 127.0.0.1, so
 * nothing that it is asked for leaves this machine.
 */
export async function startHttpProxy() {
  /** The host of each request or tunnel that was let through. */
  const hosts: string[] = [];
  const tunnels: net.Socket[] = [];
  const admit = ({ headers }: http.IncomingMessage, { hostname }: URL): boolean =>
    headers['proxy-authorization'] === CREDENTIALS && hosts.push(hostname) > 0;

  const server = http.createServer((request, answer) => {
    const url = new URL(request.url ?? '');
    if (!admit(request, url)) return void answer.writeHead(407).end();
    const { method, headers } = request;
    const target = { host: '127.0.0.1', port: url.port, path: url.pathname + url.search };
    const forwarded = http.request({ ...target, method, headers }, (reply) =>
      reply.pipe(answer.writeHead(reply.statusCode ?? 502, reply.headers)),
    );
    request.pipe(forwarded.on('error', () => answer.destroy()));
  });
  server.on('connect', (request, client: net.Socket) => {
    const url = new URL(`http://${request.url}`);
    if (!admit(request, url)) return void client.end('HTTP/1.1 407 Sign in\r\n\r\n');
    const target = net.connect(Number(url.port), '127.0.0.1', () => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(target).pipe(client);
    });
    tunnels.push(
      client.on('error', () => target.destroy()),
      target.on('error', () => client.destroy()),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://office:p%40ss@127.0.0.1:${(server.address() as net.AddressInfo).port}`,
    hosts,
    close() {
      server.close().closeAllConnections();
      tunnels.forEach((socket) => socket.destroy());
    },
  };
}
