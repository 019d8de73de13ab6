import { once } from 'node:events';
import net from 'node:net';

export interface Link {
  /** The start of what the client has sent. */
  sent: string;
  /** While true, bytes vanish in both directions and neither side is told. */
  silent: boolean;
}

export interface Proxy {
  port: number;
  links: Link[];
  /** Silences every link, present and future, as a network partition does; or ends that. */
  partition(on: boolean): void;
  /** Silences the links that are open and lets new ones work, as a lost NAT table does. */
  silenceOpenLinks(): void;
  /** Where it is set, bytes from a client that it matches are not passed on, and end the link. */
  hangsUpOn?: (bytes: Buffer) => boolean;
  close(): void;
}

const REMEMBERED_BYTES = 64 * 1024;

/** A loopback TCP proxy in front of a server that the test started. */
export async function startProxy(targetPort: number): Promise<Proxy> {
  const links: Link[] = [];
  const sockets: net.Socket[] = [];
  let partitioned = false;
  const server = net.createServer({ allowHalfOpen: true }, (client) => {
    const link = { sent: '', silent: partitioned };
    const target = net.connect(targetPort, '127.0.0.1');
    links.push(link);
    sockets.push(client, target);
    client.on('data', (bytes) => {
      if (proxy.hangsUpOn?.(bytes)) [client, target].forEach((socket) => socket.destroy());
      if (link.sent.length < REMEMBERED_BYTES) link.sent += bytes.toString('latin1');
    });
    forward(client, target, link);
    forward(target, client, link);
  });
  const silenceOpenLinks = () => links.forEach((link) => (link.silent = true));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxy: Proxy = {
    port: (server.address() as net.AddressInfo).port,
    links,
    partition(on) {
      partitioned = on;
      // A link that has lost bytes is of no more use, so it stays silent.
      if (on) silenceOpenLinks();
    },
    silenceOpenLinks,
    close() {
      server.close();
      sockets.forEach((socket) => socket.destroy());
    },
  };
  return proxy;
}

function forward(from: net.Socket, to: net.Socket, link: Link): void {
  from.setNoDelay();
  from.on('data', (bytes) => link.silent || to.write(bytes));
  from.on('end', () => link.silent || to.end());
  from.on('error', () => link.silent || to.destroy());
}
