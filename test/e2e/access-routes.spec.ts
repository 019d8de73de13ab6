import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { ARCHIVE_MEDIA_TYPE } from '#libs/archive';
import { ADMIN_TOKEN, bearer, withKey } from '../support/access/callers.js';
import { ROOT } from '../support/folders.js';
import { http, type Answer, type Http } from '../support/http.js';
import { newFolder } from '../support/installation.js';
import { createTestDatabase } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { proto } from '../support/protos.js';

interface Route {
  method: string;
  url: string;
  permission?: string;
}

const SPY = pathToFileURL(path.join(ROOT, 'dist/test/support/access/route-table.js'));
const MAY: Record<string, string[]> = {
  reader: ['nothing', 'read'],
  writer: ['nothing', 'read', 'propose'],
  reviewer: ['nothing', 'read', 'review'],
  admin: ['nothing', 'read', 'propose', 'review', 'administer'],
};
const schema = proto(['string salary = 1']);
const submission = { subject: 'staff', schema };

/** Bodies that are valid, so that only a want of permission can refuse them. */
const BODIES: [RegExp, unknown, object?][] = [
  [/^\/contracts(\/check)?$/, submission],
  [/^\/contracts\/compare$/, { before: proto([]), after: proto([]) }],
  [/^\/contracts\/:subject\/versions$/, schema],
  [/\/deprecate$/, { reason: 'old' }],
  [/^\/proposals(\/check)?$/, { contracts: [submission] }],
  [/^\/(policy|config)/, { compatibility: 'NONE' }],
  [/^\/mode/, { mode: 'READONLY' }],
  [/^\/(subjects|compatibility)\//, { schema, schemaType: 'PROTOBUF' }],
  [/^\/mirror\/proposals$/, { subject: 'staff', version: 1 }],
  [/^\/admin\/keys$/, { name: 'wider', role: 'admin' }],
  [/^\/archive\/restore$/, '\n', { 'content-type': ARCHIVE_MEDIA_TYPE }],
];

/** Says in policies what the grants say in the other run. The admin token is exempt from the first. */
function cedarFile(): string {
  const caller = (name: string) => `principal == Contracts::Caller::"${name}"`;
  const permits = Object.entries(MAY).map(([role, [, ...permissions]]) => {
    const actions = permissions.map((permission) => `Contracts::Action::"${permission}"`);
    return `permit (${caller(role)}, action in [${actions}], resource);`;
  });
  const policies = [
    `forbid (principal, action, resource) when { principal.id == "admin-token" };`,
    `@id("no-staff") forbid (${caller('outsider')}, action, resource) when { resource.name like "sta*" };`,
    ...permits,
  ];
  const file = `${newFolder()}.cedar`;
  fs.writeFileSync(file, policies.join('\n'));
  return file;
}

let product: Product;
let routes: Route[];
let admin: Http;
let outsider: Http;
let keyId: string;
const table = new Map<string, string[]>();

/** Calls each route about what exists, or about what does not, and adds a column to the table. */
async function walk(caller: Http, target: 'existing' | 'absent'): Promise<[Route, Answer][]> {
  const answers: [Route, Answer][] = [];
  for (const route of routes) {
    const { method, url, permission } = route;
    const existing = (name: string) =>
      name === ':subject' ? 'staff' : url.startsWith('/admin/keys') ? keyId : '1';
    const address = url.replace(/:\w+/g, (name) => (target === 'absent' ? '999' : existing(name)));
    const hasBody = target === 'existing' && ['POST', 'PUT'].includes(method);
    const [, body, headers] = BODIES.find(([pattern]) => hasBody && pattern.test(url)) ?? [];
    const answer = await caller.send(method, address, body, headers);
    const row = `${method.padEnd(7)}${url.padEnd(58)}${permission?.padEnd(11)}`;
    const cell = [401, 403].includes(answer.status) ? String(answer.status) : ' . ';
    if (method !== 'HEAD') table.set(row, [...(table.get(row) ?? []), cell]);
    answers.push([route, answer]);
  }
  return answers;
}

const where = (answers: [Route, Answer][], isWrong: (route: Route, answer: Answer) => boolean) =>
  answers
    .filter(([route, answer]) => isWrong(route, answer))
    .map(([{ method, url }, { status, text }]) => `${method} ${url}: ${status} ${text}`);

describe.each(['', ' under Cedar policies'])("the server's routes%s", (mode) => {
  const isCedar = mode !== '';
  beforeAll(async () => {
    product = await startProduct('serve', {
      ...(await createTestDatabase()).env,
      CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN,
      CONTRACTS_FAILED_SIGN_INS_PER_MINUTE: '0',
      ...(isCedar && { CONTRACTS_CEDAR_POLICIES: cedarFile() }),
      NODE_OPTIONS: `--import=${SPY.href}`,
    });
    table.clear();
    routes = JSON.parse(/^ROUTES (.*)$/m.exec(product.output())?.[1] ?? '');
    admin = http(product.url, bearer(ADMIN_TOKEN));
    const owner = await withKey(admin, { name: 'owner', role: 'writer' });
    keyId = owner.id;
    await owner.post('/contracts', submission);
    expect((await admin.post('/proposals/1/approve')).body.state).toBe('merged');
  });
  afterAll(() => product.stop());

  it('each declare a permission, and one that does not is refused even to an admin', async () => {
    const undeclared = routes.filter(({ permission }) => permission === undefined);
    expect(undeclared.map(({ url }) => url)).toEqual(['/undeclared', '/undeclared']);
    expect((await admin.get('/undeclared')).status).toBe(403);
    routes = routes.filter((route) => !undeclared.includes(route));
  });

  it.each([
    ['no credentials', {}],
    ['a wrong key', bearer(`crk_${'0'.repeat(64)}`)],
  ])('answer %s with 401, unless they need nothing', async (_, headers) => {
    const answers = await walk(http(product.url, headers), 'existing');
    const isOpen = ({ permission }: Route, { status, text }: Answer) =>
      permission === 'nothing' ? /salary|"staff"/.test(text) : status !== 401;
    expect(where(answers, isOpen)).toEqual([]);
  });

  it('let an admin of other subjects neither see nor change a subject', async () => {
    outsider = await withKey(admin, {
      name: 'outsider',
      role: 'admin',
      ...(!isCedar && { subjects: 'other.*' }),
    });
    const { text: trail } = await admin.get('/audit');
    const answers = await walk(outsider, 'existing');
    const tells = ({ url }: Route, { status, text }: Answer) =>
      status !== 403 && (url.includes(':subject') || status >= 500 || /salary|staff/.test(text));
    expect(where(answers, tells)).toEqual([]);
    expect((await admin.get('/audit')).text).toBe(trail);
  });

  it.each(Object.keys(MAY))('let the %s through to what the role permits', async (role) => {
    const grant = isCedar ? { role: 'reader', subjects: 'other' } : { role };
    const answers = await walk(await withKey(admin, { name: role, ...grant }), 'absent');
    const isWrong = ({ permission = '' }: Route, { status }: Answer) =>
      MAY[role].includes(permission) ? [401, 403, 500].includes(status) : status !== 403;
    expect(where(answers, isWrong)).toEqual([]);
  });

  if (isCedar) {
    it('name the policy that forbids a subject, by its name, its id and a reference', async () => {
      const references = [{ name: 'staff.proto', subject: 'staff', version: 1 }];
      const importer = {
        subject: 'mine',
        schema: 'syntax = "proto3"; import "staff.proto";',
        references,
      };
      const answers = [
        await outsider.get('/contracts/staff/latest'),
        await outsider.get('/schemas/ids/1'),
        await outsider.post('/proposals', { contracts: [{ subject: 'mine', schema }, submission] }),
        await outsider.post('/contracts', importer),
      ];

      for (const { status, text } of answers)
        expect([status, text]).toEqual([403, expect.stringContaining('no-staff')]);
    });
    return;
  }

  // A dot is an answer that is no refusal of access. After a wanted change, run jest with -u.
  it('answer no credentials, a wrong key, an outsider, and each role as listed', () => {
    const rows = [...table].map(([row, cells]) => `${row}${cells.join(' ')}`.trimEnd());
    expect(
      rows.sort((a, b) => (a.slice(7) + a < b.slice(7) + b ? -1 : 1)).join('\n'),
    ).toMatchSnapshot();
  });
});
