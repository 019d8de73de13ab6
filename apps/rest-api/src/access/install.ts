import { constants } from 'node:crypto';
import type { ServerOptions } from 'node:https';
import type { FastifyInstance } from 'fastify';
import { createAuthenticators, Gate, KeyRing, Keys, loadCedarPolicies } from '#libs/auth';
import { PostgresKeys } from '#libs/storage';
import type { ApiParts } from '../parts.js';
import { Guard } from './guard.js';

declare module 'fastify' {
  interface FastifyInstance {
    keys: Keys;
  }
}

export type AccessParts = Pick<ApiParts, 'settings' | 'database' | 'logger'>;

// Swagger adds these itself, and they hold no data.
const DOCUMENTATION = /^\/(docs(\/|$)|openapi\.json$)/;

/** Called before any route is added. */
export async function installAccess(server: FastifyInstance, parts: AccessParts): Promise<void> {
  const { settings, database, logger } = parts;
  const { access } = settings;
  const { cedarPolicies } = access;
  const policies = cedarPolicies === undefined ? undefined : await loadCedarPolicies(cedarPolicies);
  const store = new PostgresKeys(database);
  const ring = new KeyRing(store, logger);
  if (access.authentication) {
    const stop = await ring.start();
    server.addHook('onClose', () => Promise.resolve(stop()));
  }
  const gate = new Gate(access, await createAuthenticators(access, ring, logger), policies);
  const guard = new Guard(access, settings.web.corsOrigins, gate);
  server.decorate('keys', new Keys(store, ring));
  server.decorateRequest('caller', null);
  server.addHook('onRoute', (route) => {
    if (DOCUMENTATION.test(route.url)) route.config = { permission: 'nothing', ...route.config };
  });
  server.addHook('onRequest', (request, reply, done) => guard.check(request, reply, done));
}

export function httpsOptions({ settings }: AccessParts): ServerOptions | undefined {
  const { https } = settings.access;
  if (https === undefined) return undefined;
  return {
    ...https.files,
    requestCert: https.roles !== undefined,
    // The guard refuses instead, so that probes and callers with keys need no certificate.
    rejectUnauthorized: false,
    // A connection keeps the certificate that it was first judged by.
    secureOptions: constants.SSL_OP_NO_RENEGOTIATION,
  };
}
