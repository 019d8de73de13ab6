import { describe, expect, it } from '@jest/globals';
import { selfSignedCertificate } from '../../support/certificate.js';
import { at, avro } from '../../support/confluent.js';
import { seededRandom } from '../../support/github/random.js';
import { install, type Installation } from '../../support/installation.js';
import { command, describeNeeding } from '../../support/requirements.js';
import { QUICK, statusOnce, TargetStage, type Fault } from './stage.js';

const UNREVIEWED = { CONTRACTS_REVIEW: 'none', CONTRACTS_LEDGER: 'false' };
const SUBJECTS = ['a', 'b', 'c/d', ':.eu:a'];
const FAULTS: Fault[] = [500, 503, 429, 'cut', 'lost answer', 'lost answer'];

/** Version n of a subject has n fields. */
async function publish({ api }: Installation, subject: string, version: number) {
  const fields = Array.from({ length: version }, (_, n) => `f${n}?`);
  const { status } = await api.post(
    `${at(subject)}/versions`,
    avro(fields, `Of${SUBJECTS.indexOf(subject)}`),
  );
  expect(status).toBe(200);
}

const settled = ({ api }: Installation) =>
  statusOnce(
    api,
    ({ enabled, waiting, error }) => enabled && !waiting && !error,
    'the mirror to catch up',
  );

describe('a mirror under kills, outages and lost answers', () => {
  const target = new TargetStage();

  it('ends with each published version once, in order, and nothing else', async () => {
    const [steps, faults] = [seededRandom('steps'), seededRandom('faults')];
    const pick = <Item>(random: () => number, items: Item[]) =>
      items[Math.floor(random() * items.length)]!;
    const live = new Map(SUBJECTS.map((subject) => [subject, [1]]));
    const last = new Map(SUBJECTS.map((subject) => [subject, 1]));
    let registry = await install(UNREVIEWED);
    for (const subject of SUBJECTS) await publish(registry, subject, 1);

    target.faultOf = () => (faults() < 0.25 ? pick(faults, FAULTS) : undefined);
    for (let step = 0; step < 36; step++) {
      if (step % 12 === 0) {
        await registry.server.kill();
        const env = { ...UNREVIEWED, ...QUICK, CONTRACTS_MIRROR_URL: target.url };
        registry = await install(
          { ...env, CONTRACTS_DATA_DIR: registry.server.dataDir },
          registry.database,
        );
      }
      const subject = pick(steps, SUBJECTS);
      const versions = live.get(subject)!;
      if (steps() < 0.25 && versions.length > 1) {
        const [version] = versions.splice(Math.floor(steps() * versions.length), 1);
        expect((await registry.api.delete(`${at(subject)}/versions/${version}`)).status).toBe(200);
      } else {
        last.set(subject, last.get(subject)! + 1);
        await publish(registry, subject, last.get(subject)!);
        versions.push(last.get(subject)!);
      }
      // So that kills and deletions meet the mirror at work.
      const seen = target.requests.length;
      await statusOnce(registry.api, () => target.requests.length > seen, 'a request');
    }
    target.faultOf = () => undefined;
    await settled(registry).finally(registry.destroy);

    expect((await target.api.get('/subjects')).body).toEqual([...SUBJECTS].sort());
    for (const [subject, versions] of live) {
      const there = (await target.versions(subject)).map(
        ({ schema }) => JSON.parse(schema).fields.length,
      );
      expect({ [subject]: there }).toEqual({ [subject]: versions });
    }
  }, 300_000);
});

describeNeeding(
  command('openssl'),
  'a mirror in import mode, with a token and a private authority',
  () => {
    const tls = selfSignedCertificate();
    const target = new TargetStage({ tls, authorization: 'Bearer t0ken' });

    it('keeps our ids and numbers, of deleted versions too', async () => {
      let registry = await install(UNREVIEWED);
      await publish(registry, 'b', 1);
      for (const version of [1, 2, 3]) await publish(registry, 'a', version);
      await registry.api.delete(`${at('a')}/versions/2`);
      await registry.api.delete(at('b'));
      await registry.api.delete(`${at('b')}?permanent=true`);
      await registry.server.kill();

      await target.api.put('/mode', { mode: 'IMPORT' });
      const env = {
        CONTRACTS_MIRROR_URL: target.url,
        CONTRACTS_MIRROR_MODE: 'import',
        CONTRACTS_MIRROR_TOKEN: 't0ken',
        CONTRACTS_MIRROR_TLS_CA: tls.cert,
      };
      registry = await install({ ...UNREVIEWED, ...QUICK, ...env }, registry.database);
      await target.holding('a', 2);
      await settled(registry).finally(registry.destroy);
      expect(await target.versions('a')).toMatchObject([
        { version: 1, id: 2 },
        { version: 3, id: 4 },
      ]);
      expect((await target.api.get('/schemas/ids/3')).status).toBe(200);
    });
  },
);
