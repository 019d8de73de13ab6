import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ARCHIVE_MEDIA_TYPE, ArchiveFolder, toLines } from '#libs/archive';
import { byPath, collect } from '../../libs/archive/src/testing/registries.js';
import { decideLocally, ok, populate, readEverything } from '../support/archive.js';
import { http } from '../support/http.js';
import { install, newFolder, type Installation } from '../support/installation.js';
import { runProduct, startProduct, type Product } from '../support/product.js';

const AS_ARCHIVE = { 'content-type': ARCHIVE_MEDIA_TYPE };
const filesIn = (folder: string) => byPath(new ArchiveFolder(folder).files());

describe("moving from the embedded store to one's own PostgreSQL", () => {
  const backup = newFolder();
  let embedded: Product;
  let own: Installation;
  let open: number;
  const backUp = (folder: string) => runProduct(['backup', folder, '--url', embedded.url]);

  function altered(file: RegExp, edit: (text: string) => string) {
    const folder = newFolder();
    fs.cpSync(backup, folder, { recursive: true });
    const [name, text] = Object.entries(filesIn(folder)).find(([name]) => file.test(name))!;
    fs.writeFileSync(path.join(folder, name), edit(text));
    return { folder, name };
  }

  beforeAll(async () => {
    const env = { CONTRACTS_ADMIN_TOKEN: 'a-token-that-no-archive-may-hold-0123' };
    [embedded, own] = await Promise.all([startProduct('serve'), install(env)]);
    const api = http(embedded.url);
    ({ open } = await populate(api, decideLocally(api)));
    expect(await backUp(backup)).toMatchObject({ status: 0, stderr: '' });
  });
  afterAll(() => Promise.all([embedded.stop(), own.destroy()]));

  it('refuses a damaged archive, in the command and in the API', async () => {
    const { folder, name } = altered(/\.proto$/, (text) => text.replace('1;', '7;'));
    const refused = await own.run('restore', folder);
    expect(refused).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`${name} does not match`),
    });
    const lines = Buffer.concat(await collect(toLines(new ArchiveFolder(folder).files())));
    for (const body of [lines, 'not an archive', 'null\n']) {
      const answer = await own.api.post('/archive/restore', body, AS_ARCHIVE);
      expect(answer).toMatchObject({ status: 422, body: { code: 'archive-damaged' } });
    }
    expect((await own.api.post('/archive/restore', {})).status).toBe(400);
    expect((await own.api.post('/contracts/a/versions', lines, AS_ARCHIVE)).status).toBe(400);
    expect(await ok(own.api.get('/contracts/subjects'))).toEqual([]);
  });

  it('refuses a newer format, and a folder that is no archive', async () => {
    const { folder } = altered(/^archive.json$/, (text) =>
      text.replace('"format": 1', '"format": 2'),
    );
    const newer = await own.run('restore', folder, '--json');
    expect([newer.status, JSON.parse(newer.stdout).code]).toEqual([1, 'archive-too-new']);
    const other = await backUp(path.join(backup, 'subjects'));
    expect(other).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('is not an archive'),
    });
  });

  it('takes an admin', async () => {
    const stranger = http(own.server.url);
    expect((await stranger.get('/archive')).status).toBe(401);
    expect((await stranger.post('/archive/restore', 'x', AS_ARCHIVE)).status).toBe(401);
  });

  it('answers every read as before, backs up to the same bytes, and is audited', async () => {
    expect((await own.api.get('/contracts/money/latest')).status).toBe(404);
    const restored = await own.run('restore', backup);
    expect(restored).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('6 subjects, 8 versions, 9 proposals'),
    });
    expect(await readEverything(own.api)).toEqual(await readEverything(http(embedded.url)));
    const again = newFolder();
    await own.run('backup', again);
    expect(filesIn(again)).toEqual(filesIn(backup));
    expect(await ok(own.api.get('/audit?action=registry.restore'))).toHaveLength(1);
  });

  it('goes on from there: the open proposal is approved, and takes the next id', async () => {
    await decideLocally(own.api)(open, 'approve');
    expect(await ok(own.api.get('/contracts/pings-value/latest'))).toMatchObject({
      version: 3,
      id: 5,
    });
    const refused = await own.run('restore', backup);
    expect(refused).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('pings-value_3 is different'),
    });
  });
});
