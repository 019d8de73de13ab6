import { randomInt } from 'node:crypto';
import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';

/**
 * A free loopback port for a server that will be stopped and started again. It lies below the
 * range that the system hands out, so no other test's connection takes it in the meantime.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(12_000, 32_000);
    // The UDP port of that number stays taken, so that no test in any process gets it again.
    const claim = dgram.createSocket('udp4').bind(port, '127.0.0.1').unref();
    try {
      await once(claim, 'listening');
      const server = net.createServer().listen(port, '127.0.0.1');
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      claim.close();
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    }
  }
}
