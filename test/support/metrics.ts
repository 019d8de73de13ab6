import type { Http } from './http.js';

/** A server's /metrics, by each series' name and labels as they are printed. */
export async function scrape(server: Pick<Http, 'get'>): Promise<Record<string, number>> {
  const { status, text } = await server.get('/metrics');
  if (status !== 200) throw new Error(`/metrics answered ${status}: ${text}`);
  const samples = text.matchAll(/^([a-z].*) (\S+)$/gm);
  return Object.fromEntries(Array.from(samples, ([, name, value]) => [name, Number(value)]));
}
