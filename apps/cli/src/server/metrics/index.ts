import type { FastifyInstance, FastifyPluginCallback } from 'fastify';
import { collectDefaultMetrics, Registry } from 'prom-client';
import { callerOf } from '#apps/rest-api';
import { authorizeEverywhere } from '#libs/registry';
import { countRequests } from './requests.js';
import { stateOf, type MeasuredParts } from './state.js';

export function metricsPlugin(parts: MeasuredParts): FastifyPluginCallback {
  const plugin: FastifyPluginCallback = (server, _options, done) => {
    addMetrics(server, parts);
    done();
  };
  // Or Fastify would give the plugin a scope of its own, and its hook would see no other route.
  return Object.assign(plugin, { [Symbol.for('skip-override')]: true });
}

/** The figures are about every subject, so a scraper must be able to read them all. */
function addMetrics(server: FastifyInstance, parts: MeasuredParts): void {
  const running = new Registry();
  collectDefaultMetrics({ register: running });
  countRequests(server, running);
  const readState = stateOf(parts);
  server.get('/metrics', { config: { permission: 'read' } }, async (request, reply) => {
    authorizeEverywhere(callerOf(request), 'read');
    const all = Registry.merge([await readState(), running]);
    reply.type(all.contentType).header('cache-control', 'no-store');
    return all.metrics();
  });
}
