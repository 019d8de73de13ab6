import type { Method, Service } from '../../model/index.js';
import { differ, EVERY_CATEGORY, type Check, type Lone, type Pair } from '../check.js';
import { departureNote, removalNote, type Declared } from './declarations.js';

export const serviceRemoved: Check<Declared<Service>> = {
  change: 'A service is removed, renamed or moved to another file',
  reason: 'Code names it, and deployed clients still call it unless it only moved.',
  rules: [
    { id: 'SERVICE_NO_DELETE', breaks: ['source'] },
    { id: 'SERVICE_GONE', breaks: ['safety'], when: ({ movedTo }) => !movedTo },
  ],
  explain: (service) => departureNote('Service', service),
};

export const methodRemoved: Check<Lone<Method, Service>> = {
  change: 'An RPC is removed or renamed',
  reason: 'Deployed clients still call it.',
  rules: [
    { id: 'RPC_NO_DELETE', breaks: ['source'] },
    { id: 'RPC_GONE', breaks: ['safety'] },
  ],
  explain: ({ element, parent }) => removalNote('RPC', element, parent.after),
};

interface Trait {
  id: string;
  name: string;
  reason: string;
  valueOf: (method: Method) => string;
}

const TRAITS: Trait[] = [
  {
    id: 'RPC_SAME_REQUEST_TYPE',
    name: 'request type',
    reason: 'Deployed clients still send the old one.',
    valueOf: ({ request }) => request.fullName,
  },
  {
    id: 'RPC_SAME_RESPONSE_TYPE',
    name: 'response type',
    reason: 'Deployed clients still expect the old one.',
    valueOf: ({ response }) => response.fullName,
  },
  {
    id: 'RPC_SAME_CLIENT_STREAMING',
    name: 'request mode',
    reason: 'Client and server disagree on whether requests are a stream.',
    valueOf: ({ descriptor }) => (descriptor.clientStreaming ? 'stream' : 'unary'),
  },
  {
    id: 'RPC_SAME_SERVER_STREAMING',
    name: 'response mode',
    reason: 'Client and server disagree on whether responses are a stream.',
    valueOf: ({ descriptor }) => (descriptor.serverStreaming ? 'stream' : 'unary'),
  },
  {
    id: 'RPC_SAME_IDEMPOTENCY_LEVEL',
    name: 'idempotency level',
    reason: 'Clients choose their HTTP method and their retries by it.',
    valueOf: ({ descriptor }) => descriptor.options?.idempotencyLevel ?? 'IDEMPOTENCY_UNKNOWN',
  },
];

export const METHOD_CHECKS = TRAITS.map(({ id, name, reason, valueOf }): Check<Pair<Method>> => ({
  change: `An RPC changes its ${name}`,
  reason,
  when: (methods) => differ(methods, valueOf),
  rules: [{ id, breaks: EVERY_CATEGORY }],
  explain: ({ before, after }) => ({
    cause: `${after.fullName}:${name}:${valueOf(before)}>${valueOf(after)}`,
    at: after,
    message: `RPC ${after.fullName} changed its ${name} from ${valueOf(before)} to ${valueOf(after)}.`,
    fix: `Keep \`${valueOf(before)}\` as the ${name} of ${after.name}, and add a new RPC for the other form.`,
  }),
}));
