// Loaded into the server with --import. It prints every route as Fastify registers it, and adds
// one that declares no permission, as a careless change would.
import { subscribe } from 'node:diagnostics_channel';
import type { FastifyInstance, RouteOptions } from 'fastify';

subscribe('fastify.initialization', (message) => {
  const { fastify } = message as { fastify: FastifyInstance };
  const routes: RouteOptions[] = [];
  fastify.addHook('onRoute', (route) => void routes.push(route));
  fastify.addHook('onReady', (done) => {
    const table = routes.flatMap(({ method, url, config }) =>
      [method].flat().map((one) => ({ method: one, url, permission: config?.permission })),
    );
    console.log(`ROUTES ${JSON.stringify(table)}`);
    done();
  });
  fastify.get('/undeclared', () => 'served');
});
