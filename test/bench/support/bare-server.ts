// Fastify with no hook and no logic, as a child process: it sends the answers that it is given.
import { once } from 'node:events';
import Fastify from 'fastify';

export interface CannedAnswer {
  method: 'GET' | 'POST';
  url: string;
  headers: Record<string, string>;
  text: string;
}

process.on('disconnect', () => process.exit());
const [answers] = (await once(process, 'message')) as [CannedAnswer[]];
const app = Fastify();
for (const { method, url, headers, text } of answers) {
  const body = Buffer.from(text);
  app.route({ method, url, handler: (_request, reply) => void reply.headers(headers).send(body) });
}
app.get('/metrics', (_request, reply) => {
  const { user, system } = process.cpuUsage();
  void reply.send(`process_cpu_seconds_total ${(user + system) / 1e6}\n`);
});
process.send?.(await app.listen({ host: '127.0.0.1', port: 0 }));
