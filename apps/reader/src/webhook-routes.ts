import { STATUS_CODES } from 'node:http';
import type { FastifyPluginCallback, FastifyReply } from 'fastify';
import { Refusal, type RefusalKind } from '#libs/registry';
import { readDelivery } from '#libs/review';
import type { TaskQueue } from '#libs/storage';

const MAX_DELIVERY_BYTES = 25 * 1024 * 1024;
const STATUSES: Partial<Record<RefusalKind, number>> = { unauthenticated: 401, unavailable: 503 };

/** Without a secret there is no route: nobody could tell GitHub from anyone else. */
export function webhookRoutes(secret: string | undefined, tasks: TaskQueue): FastifyPluginCallback {
  return (server, _options, done) => {
    if (secret === undefined) return done();
    // The signature covers the body as it was sent, whatever its type.
    server.removeAllContentTypeParsers();
    server.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, parsed) => {
      parsed(null, body);
    });
    server.post<{ Body: Buffer | undefined }>(
      '/webhooks/github',
      { bodyLimit: MAX_DELIVERY_BYTES, config: { permission: 'nothing' } },
      async ({ body, headers }, reply) => {
        const signature = String(headers['x-hub-signature-256'] ?? '');
        try {
          const hints = await readDelivery(secret, { body: body?.toString() ?? '', signature });
          await tasks.requestForHints(hints);
          const isQueued = headers['x-github-event'] === 'merge_group';
          if (isQueued) await tasks.request({ kind: 'merge-queue', id: 0 });
        } catch (error) {
          if (error instanceof Refusal) return refuse(reply, error);
          throw error;
        }
        return reply.code(202).send();
      },
    );
    done();
  };
}

function refuse(reply: FastifyReply, { kind, code, message }: Refusal): FastifyReply {
  const status = STATUSES[kind] ?? 400;
  return reply
    .code(status)
    .type('application/problem+json')
    .send({ type: 'about:blank', title: STATUS_CODES[status], status, code, detail: message });
}
