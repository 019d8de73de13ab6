import type { FastifyRequest } from 'fastify';
import type { UsageRecorder, UsageRole, VersionKey } from '#libs/registry';

declare module 'fastify' {
  interface FastifyInstance {
    /** Absent where recording is turned off. */
    usage?: UsageRecorder;
  }
}

/** Notes who asked for a version. Our own command and console count only under a client name. */
export function recordUse(
  { server, headers, caller }: FastifyRequest,
  role: UsageRole,
  { subject, version }: VersionKey,
  byIdAlone = false,
): void {
  const name = headers['x-client-name'] as string | undefined;
  if (caller === null || (!name && headers['x-contracts-tool'] !== undefined)) return;
  server.usage?.record(caller, name, { subject, version, role, byIdAlone });
}
