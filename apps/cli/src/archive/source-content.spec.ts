import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { SourceReader } from './source-content.js';
import { Source } from './source.js';

/** A number is a status. Undefined leaves the answer to the plain routes. */
type Quirk = (path: string, query: URLSearchParams) => unknown;

const upTo = (last: number) => Array.from({ length: last }, (_, index) => index + 1);

function plain(path: string, query: URLSearchParams): unknown {
  const [, version] = /versions\/(\d+)$/.exec(path) ?? [];
  if (version) return { id: Number(version), schema: '"int"' };
  if (path.endsWith('/versions')) return query.has('offset') ? [] : [1];
  if (path === '/subjects') return query.has('offset') ? [] : ['a', 'b'];
  return path === '/config' ? { compatibilityLevel: 'FULL' } : 404;
}

describe('a source', () => {
  let quirk: Quirk;
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(String(request.url), 'http://source');
    const special = quirk(decodeURIComponent(pathname), searchParams);
    const answer = special === undefined ? plain(pathname, searchParams) : special;
    response.statusCode = typeof answer === 'number' ? answer : 200;
    response.end(JSON.stringify(answer));
  });
  beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
  afterAll(() => void server.close().closeAllConnections());

  async function read(given: Quirk) {
    quirk = given;
    const from = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const reader = new SourceReader(new Source({ from }));
    const content = await reader.content(() => undefined);
    const names = content.versions.map(({ subject, version }) => `${subject}_${version}`);
    return { ...content, names, reader, warnings: reader.warnings.map(({ detail }) => detail) };
  }

  it.each<[string, Quirk]>([
    [
      'gives null for an empty list',
      (p, q) => (p === '/contexts' || q.has('offset') ? null : undefined),
    ],
    ['refuses every flag', (_, query) => (query.size > 0 ? 400 : undefined)],
    ['refuses the name of a context', (path) => (path.includes(':') ? 400 : undefined)],
    ['ignores the offset', (path) => (path === '/subjects' ? ['a', 'b'] : undefined)],
    ['writes its context in colons', (path) => (path === '/contexts' ? [':.:'] : undefined)],
    [
      'gives one subject a page',
      (p, q) => (p === '/subjects' ? ['a', 'b'].splice(Number(q.get('offset')), 1) : undefined),
    ],
    [
      'gives null for no config',
      (path) => (path.startsWith('/config/') ? { compatibilityLevel: null } : undefined),
    ],
    [
      "repeats the registry's config for each subject",
      (path) => (/^\/config\/\w/.test(path) ? { compatibilityLevel: 'FULL' } : undefined),
    ],
  ])('is read whole though it %s', async (_, given) => {
    expect(await read(given)).toMatchObject({
      names: ['a_1', 'b_1'],
      configs: [{ compatibility: 'FULL' }],
      warnings: [],
    });
  });

  it('gives the versions past a list that it cuts short', async () => {
    const { names } = await read((path, query) => {
      if (path === '/subjects/a/versions') return query.has('offset') ? [] : upTo(100);
      if (path === '/subjects/a/versions/latest') return { version: 103 };
      return path === '/subjects/a/versions/102' ? 404 : undefined;
    });
    expect(names.slice(99)).toEqual(['a_100', 'a_101', 'a_103', 'b_1']);
  });

  it.each<[RegExp, Quirk]>([
    [
      /lists 1000 subjects on one page/,
      (p) =>
        p === '/subjects' ? upTo(1000).map(String) : p.endsWith('/versions') ? [] : undefined,
    ],
    [
      /NONE to 2/,
      (path) => (/^\/config\/\w/.test(path) ? { compatibilityLevel: 'NONE' } : undefined),
    ],
    [
      /deleted, and not served/,
      (path, query) => {
        if (path === '/subjects/a/versions' && query.has('deleted')) return [1, 2];
        return path === '/subjects/a/versions/2' ? 404 : undefined;
      },
    ],
  ])('that may hide something gets the warning %s', async (warning, given) => {
    expect((await read(given)).warnings).toEqual([expect.stringMatching(warning)]);
  });

  it('is taken at its word by id only for the members that it gives there', async () => {
    const byId = { schema: '"long"', references: null };
    const { reader } = await read((path) => (path === '/schemas/ids/1' ? byId : undefined));
    const references = [{ name: 'b', subject: 'b', version: 1 }];
    const holder = { subject: 'a', version: 1, id: 1, deleted: false, references, metadata: {} };
    expect(await reader.byIds([holder, { ...holder, id: 2 }])).toEqual([
      { ...holder, schema: '"long"' },
    ]);
    expect(reader.warnings).toMatchObject([{ detail: expect.stringContaining('its id 2') }]);
  });
});
