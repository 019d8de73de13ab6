import type { OpenAPIObject } from '@nestjs/swagger';
import { fileAnswer, REFUSED } from '../openapi/documented.js';
import { ref } from '../openapi/shapes.js';
import { Health } from './responses.js';

type Paths = OpenAPIObject['paths'];

const content = { 'application/json': { schema: ref(Health) } };
const HEALTH = {
  200: { description: 'It is.', content },
  503: { description: 'A check is down.', content },
};

function route(operationId: string, summary: string, answers: object): Paths[string] {
  const responses = { ...answers, default: REFUSED };
  return { get: { tags: ['Operation'], operationId, summary, responses } };
}

/** The reader serves these too, so they are Fastify's routes, of which Nest knows nothing. */
export const OPERATION_PATHS: Paths = {
  '/health': route('health', 'The same as /health/ready', HEALTH),
  '/health/live': route('live', 'Say whether the process is alive', HEALTH),
  '/health/ready': route('ready', 'Say whether it is ready for requests', HEALTH),
  '/metrics': route('metrics', 'Give the metrics', {
    200: fileAnswer('text/plain', "In Prometheus's text format."),
  }),
};
