import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { silentLogger } from '#libs/logging';
import { CacheTag } from '#libs/registry';
import { createTestDatabase } from '../../../../test/support/postgres.js';
import { Database } from '../database/index.js';
import { IdCopies } from './id-copies.js';
import { ServedIds } from './served-ids.js';

// Ids 1 to 40 are versions 1 to 40 of `long`, of 20 kB each. Id 41, the oldest, is all of `old`.
const FILL = `
  INSERT INTO subjects (name, context, lower_name, namesake) VALUES ('long', '.', 'long', 0), ('old', '.', 'old', 0);
  INSERT INTO schema_ids SELECT '.', id, id FROM generate_series(1, 41) AS id;
  INSERT INTO versions (subject, version, context, state, semver, schema_id, schema_type, path, text,
    digest, canonical, fingerprint, identity, guid, symbols, findings, created_at, published_at)
  SELECT CASE id WHEN 41 THEN 'old' ELSE 'long' END, id, '.', 'published', '1.0.0', id, 'AVRO', '',
    repeat('t', 10000), '', repeat('c', 10000), '', id, gen_random_uuid(), '', '[]', now(),
    now() + make_interval(secs => id % 41)
  FROM generate_series(1, 41) AS id;
  INSERT INTO version_references VALUES ('long', 2, 0, 'import', 'long', 1)`;
const MAX_BYTES = 200_000;

describe('served ids', () => {
  let testDatabase, database, served, stop;
  const kept = () => served.ids.tags().map((tag) => Number(tag.split(':')[2]));

  beforeAll(async () => {
    testDatabase = await createTestDatabase();
    database = await Database.open(testDatabase.settings, silentLogger);
    await database.query(FILL);
    served = new ServedIds(database, silentLogger, {
      hasBuiltInName: () => false,
      maxBytes: MAX_BYTES,
    });
    stop = await served.start();
  });

  afterAll(async () => {
    stop();
    await database.close();
    await testDatabase.drop();
  });

  it("warm each subject's latest, and then the newest, within the bound", async () => {
    await served.keep({ context: '.', id: 40 });
    expect(kept().sort()).toEqual([36, 37, 38, 39, 40, 41]);
  });

  it.each([10, 100_000])('give a row of %i characters back as it was', (length) => {
    const text = 'é😀'.repeat(length);
    const row = { subject: 's', version: 1, references: [], text, publishedAt: new Date(5) };
    const copies = new IdCopies(10 * 1024 * 1024);
    copies.set('tag', [row]);
    const { publishedAt, ...rest } = copies.version(row).contract;
    expect({ ...rest, publishedAt: new Date(publishedAt.getTime()) }).toEqual(row);
  });

  it('keep an id that is in use, and what it imports, while others come and go', async () => {
    await served.keep({ context: '.', id: 2 });
    for (const id of [3, 4, 5, 6, 7]) await served.keep({ context: '.', id });
    served.ids.use(CacheTag.id('.', 2));
    for (const id of [8, 9, 10, 11, 12]) await served.keep({ context: '.', id });
    expect(kept()).toEqual(expect.arrayContaining([1, 2, 12]));
    expect(kept()).not.toContain(3);
    expect(served.ids.bytes).toBeLessThanOrEqual(MAX_BYTES);
  });
});
