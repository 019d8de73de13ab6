import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { AS_CONFLUENT, avro, protobuf } from '../support/confluent.js';
import { ROOT } from '../support/folders.js';
import { install, type Installation } from '../support/installation.js';
import { OpenApi } from '../support/openapi.js';
import { proto } from '../support/protos.js';

const SPY = pathToFileURL(path.join(ROOT, 'dist/test/support/access/route-table.js'));
const NOT_AN_API = /^\/(ui|docs|openapi\.json|webhooks|undeclared)\b/;

let registry: Installation;
let openApi: OpenApi;

beforeAll(async () => {
  registry = await install({ ...AS_CONFLUENT, NODE_OPTIONS: `--import=${SPY.href}` });
  openApi = await OpenApi.of(registry.api);
});
afterAll(() => registry.destroy());

/** The request must succeed, and the document must allow both it and its answer. */
async function succeed(request: string, body?: unknown) {
  const [method = '', address = ''] = request.split(' ');
  const answer = await registry.api.send(method, address, body);
  const faults = [
    ...(answer.status < 300 ? [] : [answer.text]),
    ...openApi.faultsOfRequest(method, address, body),
    ...openApi.faultsOf(method, address, answer),
  ];
  expect({ request, faults }).toEqual({ request, faults: [] });
  return answer.body;
}

describe('/openapi.json', () => {
  it('has every route of the server, and no other', () => {
    const routes: { method: string; url: string }[] = JSON.parse(
      /^ROUTES (.*)$/m.exec(registry.server.output())?.[1] ?? '',
    );
    const served = routes
      .filter(({ method, url }) => method !== 'HEAD' && !NOT_AN_API.test(url))
      .map(({ method, url }) => `${method} ${url.replace(/:(\w+)/g, '{$1}')}`);
    const described = openApi.operations.map(({ method, template }) => `${method} ${template}`);
    expect(described.sort()).toEqual(served.sort());
  });

  it('gives each operation its own id, a summary, and the parameters of its path', () => {
    const ids = openApi.operations.map(({ description }) => description.operationId);
    expect([...new Set(ids)]).toEqual(ids);
    for (const { template, description } of openApi.operations) {
      const inPath = description.parameters.filter((one: { in: string }) => one.in === 'path');
      expect(inPath.map(({ name }: { name: string }) => `{${name}}`)).toEqual(
        template.match(/{\w+}/g) ?? [],
      );
      expect(description.summary).toMatch(/\w/);
    }
  });

  it('defines every schema that it refers to', () => {
    const { document } = openApi;
    const names = JSON.stringify(document).match(/(?<="#\/components\/schemas\/)\w+/g) ?? [];
    expect(names.length).toBeGreaterThan(100);
    expect(names.filter((name) => !document.components.schemas[name])).toEqual([]);
  });

  it('allows the bodies and nulls that the server takes, and no more', async () => {
    const nulls = { schemaType: null, path: null, references: null, metadata: null };
    const submission = { subject: ':.native:a', schema: proto([]), ...nulls };
    await succeed('POST /contracts/check', submission);
    await succeed('POST /contracts/fetch', { contracts: [{ subject: submission.subject }] });
    await succeed('POST /proposals/check', { contracts: [submission], description: null });
    await succeed('PUT /policy/:.native:', { rules: { lint: null }, defaultRuleSet: null });
    for (const request of ['PUT /policy', 'PUT /policy/a', 'POST /import']) await succeed(request);
    expect(openApi.faultsOfRequest('POST', '/admin/keys/1/rotate', undefined)).toEqual([]);
    for (const body of [undefined, { ...submission, schema: null }, { ...submission, pth: 'a' }]) {
      expect((await registry.api.post('/contracts', body)).status).toBe(400);
      expect(openApi.faultsOfRequest('POST', '/contracts', body)).toHaveLength(1);
    }
  });

  it('describes the answers about the server', async () => {
    for (const route of ['health', 'health/live', 'health/ready', 'metrics', 'stats', 'session']) {
      await succeed(`GET /${route}`);
    }
    for (const route of ['audit', 'drift', 'archive/recovery']) await succeed(`GET /${route}`);
  });

  it("describes a success of each of Confluent's routes", async () => {
    const metadata = { properties: { team: 'crm' }, tags: { a: ['PII'] } };
    const ruleSet = { domainRules: [{ name: 'pii', kind: 'TRANSFORM', params: { kek: 'k' } }] };
    const user = { ...avro(['a']), metadata, ruleSet };
    const { guid } = await succeed('POST /subjects/user/versions?normalize=false', user);
    const references = [{ name: 'User', subject: 'user', version: 1 }];
    await succeed('POST /subjects/users/versions', { schema: '["User"]', references });
    await succeed('POST /subjects/file/versions?format=serialized', protobuf(proto([])));
    await succeed('POST /subjects/user?deleted=true', user);
    await succeed('POST /compatibility/subjects/user/versions?verbose=true', avro(['b']));
    await succeed('POST /compatibility/subjects/user/versions/latest', user);
    const schemaEntity = { entityPath: 'User.a', entityType: 'sr_field' };
    const tagsToAdd = [{ schemaEntity, tags: ['PII'] }];
    await succeed('POST /subjects/user/versions/1/tags', { tagsToAdd });
    for (const scope of ['', '/user']) {
      await succeed(`PUT /config${scope}`, { compatibility: 'NONE', alias: null, normalize: true });
      await succeed(`PUT /mode${scope}`, { mode: null });
      await succeed(`PUT /mode${scope}?force=false`, { mode: 'READWRITE' });
      for (const method of ['GET', 'DELETE']) {
        for (const setting of ['config', 'mode']) await succeed(`${method} /${setting}${scope}`);
      }
    }
    for (const request of [
      ...['GET /', 'POST /', 'GET /contexts', 'GET /v1/metadata/id', 'GET /v1/metadata/version'],
      'GET /associations/resources/-/topic',
      'GET /schemas?aliases=true&latestOnly=true&offset=0&limit=9',
      'GET /schemas/types',
      'GET /schemas/ids/1?fetchMaxId=true&subject=user',
      ...['schema', 'subjects', 'versions'].map((part) => `GET /schemas/ids/1/${part}`),
      ...[`GET /schemas/guids/${guid}`, `GET /schemas/guids/${guid}/ids`],
      ...['GET /subjects', 'GET /subjects/user/versions?deletedAsNegative=true'],
      'GET /subjects/user/metadata?key=team&value=crm',
      'GET /subjects/user/versions/2?findTags=*',
      ...['GET /subjects/file/versions/1/schema', 'GET /subjects/user/versions/1/referencedby'],
      ...['DELETE /subjects/user/versions/2', 'DELETE /subjects/file', 'DELETE /contexts/.unused'],
    ]) {
      await succeed(request);
    }
    const idle = openApi.operations
      .filter(({ description }) => description.tags.includes("Confluent's API"))
      .filter((operation) => !openApi.exercised.has(operation));
    expect(idle.map(({ method, template }) => `${method} ${template}`)).toEqual([]);
  });
});
