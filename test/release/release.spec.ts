import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { http } from '../support/http.js';
import { withFreshServer } from '../support/in-process-server.js';
import { runProduct, startProduct } from '../support/product.js';
import { buildRelease, hasRelease, RELEASE, startRelease } from './build.js';
import { releasedCommand, useAsReleased } from './session.js';
import { exchange, TRAFFIC, type Exchange } from './traffic.js';

const READS = [
  ...[
    '/contracts',
    '/proposals',
    '/proposals/8',
    '/policy/clicks',
    '/policy/:.eu:',
    '/schemas?subjectPrefix=:*:',
  ],
  ...['shop%2Fmoney.proto', 'shop%2Forder.proto', 'clicks', ':.eu:notes'].flatMap((subject) => [
    `/contracts/${subject}/latest`,
    `/contracts/${subject}/history`,
    `/subjects/${subject}/versions/latest`,
  ]),
];

async function readAll(url: string) {
  const reads = READS.map((path) => exchange(url, { method: 'GET', path }));
  return (await Promise.all(reads)).map(({ recorded }) => JSON.parse(JSON.stringify(recorded)));
}

/** A later release may add members to an answer, and may take none away. */
async function expectToHold(url: string, released: Exchange[]) {
  expect(await readAll(url)).toMatchObject(released as never);
  expect((await http(url).post('/proposals/8/approve')).body.state).toBe('merged');
  expect((await http(url).get('/contracts/:.eu:notes/latest')).body).toMatchObject({
    version: 2,
    id: 2,
  });
}

/** The release repeated a break of `shop/money.proto` in its importer. It is now reported once. */
function corrected(released: Exchange): Exchange {
  const { ok, contracts } = (released.answer ?? {}) as { ok?: boolean; contracts?: object[] };
  if (released.path !== '/proposals/check' || ok) return released;
  const [source, importer] = contracts;
  const answer = { ok, contracts: [source, { ...importer, ok: true, findings: [] }] };
  return { ...released, answer };
}

it(`answers the recorded requests of release ${RELEASE} as that did`, async () => {
  const recorded: Exchange[] = JSON.parse(fs.readFileSync(TRAFFIC, 'utf8'));
  expect(recorded.length).toBeGreaterThan(40);
  await withFreshServer({}, async ({ url }) => {
    for (const each of recorded)
      expect((await exchange(url, each)).recorded).toMatchObject({ ...corrected(each) });
  });
});

// Without Git's history, the recording above and test/fixtures/format-1 stand for the release.
if (hasRelease()) {
  describe(`release ${RELEASE}, built from Git`, () => {
    let release: string;
    beforeAll(async () => void (release = await buildRelease()), 600_000);

    it('has a command and a client that work against this server', async () => {
      await withFreshServer({}, async ({ url }) => {
        await useAsReleased(release, url);
        await releasedCommand(release, url, ['backup', 'backup-of-new']);
        expect(fs.existsSync(path.join(release, 'backup-of-new/archive.json'))).toBe(true);
      });
    });

    it('leaves a data folder and a backup that open whole', async () => {
      const old = await startRelease(release);
      await useAsReleased(release, old.url);
      const released = await readAll(old.url);
      expect(released.map(({ status }) => status)).toEqual(READS.map(() => 200));
      await releasedCommand(release, old.url, ['backup', 'backup-of-old']);
      await old.stop();

      const upgraded = await startProduct('serve', { CONTRACTS_DATA_DIR: old.dataDir });
      await expectToHold(upgraded.url, released).finally(upgraded.stop);

      await withFreshServer({}, async ({ url }) => {
        const restore = ['restore', path.join(release, 'backup-of-old')];
        expect(await runProduct(restore, { CONTRACTS_URL: url })).toMatchObject({ status: 0 });
        await expectToHold(url, released);
      });
    }, 300_000);
  });
}
