// The client commands load this too, so it imports nothing of the server's settings.
import net from 'node:net';

export type Lookup = (name: string) => string | undefined;

export class ProxySettingError extends Error {}

const DEFAULT_PORTS: Record<string, string> = { 'http:': '80', 'https:': '443' };
const LOOPBACK = ['localhost', '127.0.0.0/8', '::1'];

/** HTTPS_PROXY, HTTP_PROXY and NO_PROXY, in either letter case. As in curl, lower case wins. */
export class ProxySettings {
  /** By the protocol of the address that is called. */
  readonly proxies = new Map<string, URL>();
  private readonly exceptions: string[];

  constructor(lookUp: Lookup) {
    const find = (name: string): [name: string, value: string] | undefined =>
      [name.toLowerCase(), name]
        .map((spelling): [string, string] => [spelling, lookUp(spelling)?.trim() ?? ''])
        .find(([, value]) => value !== '');
    for (const protocol of ['https', 'http']) {
      const setting = find(`${protocol.toUpperCase()}_PROXY`);
      if (setting) this.proxies.set(`${protocol}:`, parseProxy(...setting));
    }
    this.exceptions =
      find('NO_PROXY')?.[1]
        .toLowerCase()
        .split(/[\s,]+/) ?? [];
  }

  /** Undefined where the call goes direct. */
  proxyFor(target: URL): URL | undefined {
    const proxy = this.proxies.get(target.protocol);
    if (proxy === undefined || isListed(target, this.exceptions)) return undefined;
    // A proxy on another machine cannot reach this machine's loopback.
    return isListed(target, LOOPBACK) && !isListed(proxy, LOOPBACK) ? undefined : proxy;
  }
}

/** The message does not repeat the value, which may hold a password. */
function parseProxy(name: string, text: string): URL {
  const url = URL.parse(text.includes('://') ? text : `http://${text}`);
  const isEncoded = !/%(?![\da-f]{2})/i.test(text);
  if (url && isEncoded && ['http:', 'https:', 'socks5:'].includes(url.protocol)) return url;
  throw new ProxySettingError(
    `${name} must look like http://user:password@proxy.example.com:3128, with special characters percent-encoded.`,
  );
}

/** An entry is `*`, a domain with its subdomains, an address or a CIDR range, and may have a port. */
function isListed({ hostname, port, protocol }: URL, entries: readonly string[]): boolean {
  const host = hostname.replace(/^\[|[\].]$/g, '');
  return entries.some((entry) => {
    const [, name = entry, onlyPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
    if (onlyPort !== undefined && onlyPort !== (port || DEFAULT_PORTS[protocol])) return false;
    if (name === '*') return true;
    if (net.isIP(host) !== 0) return isInRange(host, name.replace(/[[\]]/g, ''));
    const domain = name.replace(/^\*?\.|\.$/g, '');
    return host === domain || host.endsWith(`.${domain}`);
  });
}

function isInRange(address: string, range: string): boolean {
  const [network = '', prefix] = range.split('/');
  const [family, bits] = net.isIPv4(address) ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const length = Number(prefix ?? bits);
  if (net.isIP(network) !== net.isIP(address) || !/^\d*$/.test(prefix ?? '') || length > bits)
    return false;
  const list = new net.BlockList();
  list.addSubnet(network, length, family);
  return list.check(address, family);
}
