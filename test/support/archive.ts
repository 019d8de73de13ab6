import assert from 'node:assert/strict';
import path from 'node:path';
import { ROOT } from './folders.js';
import type { Answer, Http } from './http.js';
import { proto } from './protos.js';
import { waitFor } from './wait.js';

export const FIXTURES = path.join(ROOT, 'test/fixtures/format-1');

/** Merges or closes a proposal's pull request. */
export type Decide = (id: number, decision: 'approve' | 'reject') => Promise<unknown>;

export const MONEY = proto(['int64 cents = 1'], { package: 'shop', message: 'Money' });
export const ORDER = proto(['string id = 1', 'Money total = 2'], {
  package: 'shop',
  message: 'Order',
  imports: ['shop/money.proto'],
});
export const PING = proto(['string id = 1'], { message: 'Ping' });
export const CLICK = JSON.stringify({
  type: 'record',
  name: 'Click',
  fields: [{ name: 'page', type: 'string' }],
});
export const NOTE = JSON.stringify({ type: 'object', properties: { text: { type: 'string' } } });

export async function ok(request: Promise<Answer>) {
  const { status, text, body } = await request;
  assert(status < 300, `HTTP ${status}: ${text}`);
  return body;
}

export function decideLocally(api: Http): Decide {
  return (id, decision) => ok(api.post(`/proposals/${id}/${decision}`));
}

export async function submit(
  api: Http,
  subject: string,
  schema: string,
  more = {},
): Promise<number> {
  return (await ok(api.post('/contracts', { subject, schema, ...more }))).proposal.id;
}

export function proposalWith(api: Http, id: number, member: string, value?: string) {
  return waitFor(
    async () => {
      const proposal = await ok(api.get(`/proposals/${id}`));
      return (value === undefined ? proposal[member] : proposal[member] === value) && proposal;
    },
    `proposal ${id} to have the ${member} ${value ?? ''}`,
  );
}

/** Three formats and two contexts, with imports, deletions, policy and proposals in each state. */
export async function populate(api: Http, decide: Decide): Promise<{ open: number }> {
  const publish = async (subject: string, schema: string, more = {}) =>
    decide(await submit(api, subject, schema, more), 'approve');
  await publish('money', MONEY, { path: 'shop/money.proto' });
  await publish(
    'orders-value',
    `// Ünïcode, and Windows line ends.\n${ORDER}`.replaceAll('\n', '\r\n'),
  );
  await publish('pings-value', PING);
  await publish('clicks-value', CLICK, { schemaType: 'AVRO' });
  await publish(':.eu:notes-value', NOTE, { schemaType: 'JSON' });
  await publish('Pings-value', PING);
  await decide((await ok(api.delete('/contracts/Pings-value/versions/1'))).id, 'approve');
  await decide(await submit(api, 'pings-value', PING.replace('}', '  bool no = 2;\n}')), 'reject');
  await ok(api.post('/contracts/money/versions/1/deprecate', { reason: 'Use decimals.' }));
  await ok(api.put('/policy/clicks-value', { compatibility: 'FULL' }));
  const open = await submit(api, 'pings-value', PING.replace('}', '  bool yes = 3;\n}'));
  await proposalWith(api, open, 'branch');
  return { open };
}

/** The answer to each read of both APIs, by path. */
export async function readEverything(api: Http): Promise<Record<string, unknown>> {
  const paths = [
    '/contracts',
    '/contracts/subjects',
    '/proposals',
    '/policy',
    '/contexts',
    '/config',
  ];
  const schemas = await ok(api.get('/schemas?deleted=true&subjectPrefix=:*:'));
  for (const { subject, version, id, guid, schemaType } of schemas) {
    const name = encodeURIComponent(subject);
    const [native, confluent] = [`/contracts/${name}`, `/subjects/${name}/versions/${version}`];
    paths.push(
      ...['latest', 'history', 'versions', `versions/${version}?preview=true`].map(
        (end) => `${native}/${end}`,
      ),
      ...[`${confluent}?deleted=true`, `${confluent}/referencedby?deleted=true`, `/policy/${name}`],
      ...[`/schemas/ids/${id}?subject=${name}`, `/schemas/guids/${guid}`],
      ...(schemaType === 'PROTOBUF' ? [`/schemas/ids/${id}?format=serialized`] : []),
    );
  }
  assert(schemas.length > 0);
  return read(api, [...paths, '/contracts?q=cents']);
}

export async function read(api: Http, paths: string[]): Promise<Record<string, unknown>> {
  const answers: Record<string, unknown> = {};
  for (const path of paths) {
    const { status, body } = await api.get(path);
    answers[path] = { status, body };
  }
  return answers;
}
