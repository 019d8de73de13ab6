import type { MirrorSettings } from '#libs/config';
import { type Lookup, ProxySettings } from './proxy-settings.js';

/**
 * Sends every `fetch` of this process by the proxies, which Node 20 does not do by itself. Calls to
 * `mirror` use its own authority and client certificate, through a proxy too.
 */
export async function useProxies(
  lookUp: Lookup,
  mirror?: Pick<MirrorSettings, 'url' | 'tls'>,
): Promise<ProxySettings> {
  const settings = new ProxySettings(lookUp);
  if (settings.proxies.size === 0 && Object.keys(mirror?.tls ?? {}).length === 0) return settings;
  const { Agent, Pool, ProxyAgent, setGlobalDispatcher } = await import('undici');
  setGlobalDispatcher(
    new Agent({
      factory(origin, options) {
        const url = new URL(origin);
        const proxy = settings.proxyFor(url);
        const tls = mirror && new URL(mirror.url).origin === url.origin ? mirror.tls : undefined;
        if (proxy === undefined)
          return new Pool(origin, { ...options, ...(tls && { connect: tls }) });
        // Many proxies allow CONNECT only to port 443, so plain HTTP is not tunnelled.
        return new ProxyAgent({ uri: proxy.href, proxyTunnel: false, requestTls: tls });
      },
    }),
  );
  return settings;
}
