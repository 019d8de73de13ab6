import { once } from 'node:events';
import net from 'node:net';
import type { FastifyPluginCallback } from 'fastify';
import { type ListenAddress, SettingError, type Settings } from '#libs/config';

const IDLE_SWEEP_MS = 50;

function addressOf({ role, api, reader }: Settings): ListenAddress {
  return role === 'reader' ? reader : api;
}

/** Tries the address before anything slow is started or stored. */
export async function checkAddress(settings: Settings): Promise<void> {
  const { host, port } = addressOf(settings);
  const probe = net.createServer((socket) => socket.destroy());
  try {
    await once(probe.listen(port, host), 'listening');
    await once(probe.close(), 'close');
  } catch (error) {
    throw explain(error as NodeJS.ErrnoException, settings);
  }
}

/** A wildcard is no address to connect to. */
export function reachable(url: string): string {
  return url.replace(/\/\/(0\.0\.0\.0|\[::\]):/, '//127.0.0.1:');
}

/** A kept-alive connection that was busy when the stop began would otherwise hold it up. */
export const hangUpOnceDrained: FastifyPluginCallback = (app, _options, done) => {
  app.addHook('preClose', (next) => {
    setInterval(() => app.server.closeIdleConnections(), IDLE_SWEEP_MS).unref();
    next();
  });
  done();
};

function explain({ code }: NodeJS.ErrnoException, settings: Settings): Error {
  const { host, port } = addressOf(settings);
  const prefix = settings.role === 'reader' ? 'READER' : 'RESTAPI';
  if (code === 'EADDRINUSE') {
    return new Error(
      `Port ${port} on ${host} is already in use. Stop what uses it, or set ${prefix}_PORT to another port.`,
    );
  }
  return code === 'EACCES'
    ? new SettingError(`${prefix}_PORT`, 'is one that this user may not open. Use 1024 or above.')
    : new SettingError(`${prefix}_HOST`, `is not an address of this machine (${code}).`);
}
