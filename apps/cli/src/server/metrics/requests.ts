import type { FastifyInstance } from 'fastify';
import { Counter, type Metric, type Registry } from 'prom-client';

const DURATION = 'contracts_http_request_duration_seconds';
const BOUNDS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 5, 30, Infinity];

/** One route's requests in plain numbers: prom-client would hash the labels of each anew. */
class Tally {
  readonly byStatus = new Map<number, number>();
  private readonly byBound = BOUNDS.map(() => 0);
  private seconds = 0;

  constructor(readonly labels: { method: string; route: string }) {}

  add(status: number, seconds: number): void {
    this.byStatus.set(status, (this.byStatus.get(status) ?? 0) + 1);
    const bucket = BOUNDS.findIndex((bound) => seconds <= bound);
    this.byBound[bucket] = (this.byBound[bucket] ?? 0) + 1;
    this.seconds += seconds;
  }

  histogram(): object[] {
    const { labels } = this;
    let count = 0;
    const buckets = BOUNDS.map((bound, index) => ({
      metricName: `${DURATION}_bucket`,
      labels: { ...labels, le: bound === Infinity ? '+Inf' : bound },
      value: (count += this.byBound[index] ?? 0),
    }));
    return [
      ...buckets,
      { metricName: `${DURATION}_sum`, labels, value: this.seconds },
      { metricName: `${DURATION}_count`, labels, value: count },
    ];
  }
}

/** Labelled by the route's template, so that no caller can make up a new series. */
export function countRequests(server: FastifyInstance, registry: Registry): void {
  const byRoute = new Map<string, Record<string, Tally>>();
  server.addHook('onResponse', ({ method, routeOptions }, reply, done) => {
    const route = routeOptions.url ?? 'unknown';
    let byMethod = byRoute.get(route);
    if (byMethod === undefined) byRoute.set(route, (byMethod = {}));
    byMethod[method] ??= new Tally({ method, route });
    byMethod[method].add(reply.statusCode, reply.elapsedTime / 1000);
    done();
  });
  publish(registry, () => [...byRoute.values()].flatMap((byMethod) => Object.values(byMethod)));
}

function publish(registry: Registry, tallies: () => Tally[]): void {
  new Counter({
    name: 'contracts_http_requests_total',
    help: 'Requests answered.',
    labelNames: ['method', 'route', 'status'],
    registers: [registry],
    collect(): void {
      this.reset();
      for (const { labels, byStatus } of tallies()) {
        for (const [status, count] of byStatus) this.inc({ ...labels, status }, count);
      }
    },
  });
  // A Histogram takes one observation at a time, but a registry asks a metric only to `get`.
  const about = { name: DURATION, type: 'histogram', help: 'Time from a request to its answer.' };
  const get = (): object => ({ ...about, values: tallies().flatMap((tally) => tally.histogram()) });
  registry.registerMetric({ ...about, get } as unknown as Metric);
}
