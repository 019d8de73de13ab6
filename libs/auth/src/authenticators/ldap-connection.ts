import { connect, isIP, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectionOptions } from 'node:tls';
import { Client } from 'ldapts';
import type { LdapSettings } from '#libs/config';

const TIMEOUT_MS = 5000;

/** Runs `work` on a new connection, encrypted and bound as the settings ask. */
export async function withDirectory<T>(
  settings: LdapSettings,
  work: (client: Client) => Promise<T>,
): Promise<T> {
  const { startTls, account } = settings;
  const client = clientFor(settings);
  try {
    if (startTls) await encrypt(client, settings);
    if (account) await client.bind(account.dn, account.password);
    return await work(client);
  } finally {
    await client.unbind().catch(() => undefined);
  }
}

function clientFor(settings: LdapSettings): Client {
  let connections = 0;
  // ldapts would replace a lost connection by itself, without StartTLS, and send the password on it.
  const createConnection = (port: number, host: string): Socket => {
    if ((connections += 1) > 1) throw new Error('The directory closed the connection.');
    return connect(port, host);
  };
  return new Client({
    url: settings.url,
    // Given any TLS options, it speaks TLS from the first byte.
    tlsOptions: /^ldaps:/i.test(settings.url) ? tlsOptionsOf(settings) : undefined,
    createConnection: createConnection as typeof connect,
    timeout: TIMEOUT_MS,
    connectTimeout: TIMEOUT_MS,
  });
}

/** ldapts puts no time limit on the handshake. */
async function encrypt(client: Client, settings: LdapSettings): Promise<void> {
  const handshake = client.startTLS(tlsOptionsOf(settings));
  const isLate = await Promise.race([handshake, sleep(TIMEOUT_MS, true, { ref: false })]);
  if (isLate) throw new Error('The StartTLS handshake timed out.');
}

/** Some directories, such as Google's, choose their certificate by SNI, which names no address. */
function tlsOptionsOf({ url, tls }: LdapSettings): ConnectionOptions {
  const host = new URL(url).hostname.replace(/^\[|\]$/g, '');
  return { ...tls, host, ...(isIP(host) === 0 && { servername: host }) };
}
