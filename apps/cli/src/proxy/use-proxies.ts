import { type Lookup, ProxySettings } from './proxy-settings.js';

/** Sends every `fetch` of this process by the proxies. Node 20 does not do that by itself. */
export async function useProxies(lookUp: Lookup): Promise<ProxySettings> {
  const settings = new ProxySettings(lookUp);
  if (settings.proxies.size === 0) return settings;
  const { Agent, Pool, ProxyAgent, setGlobalDispatcher } = await import('undici');
  setGlobalDispatcher(
    new Agent({
      factory(origin, options) {
        const proxy = settings.proxyFor(new URL(origin));
        if (proxy === undefined) return new Pool(origin, options);
        // Many proxies allow CONNECT only to port 443, so plain HTTP is not tunnelled.
        return new ProxyAgent({ uri: proxy.href, proxyTunnel: false });
      },
    }),
  );
  return settings;
}
