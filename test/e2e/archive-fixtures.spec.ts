import fs from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, it } from '@jest/globals';
import pg from 'pg';
import { decideLocally, FIXTURES, ok, ORDER, read, submit } from '../support/archive.js';
import { install, type Installation } from '../support/installation.js';
import { createTestDatabase } from '../support/postgres.js';

const fixture = (name: string) => fs.readFileSync(path.join(FIXTURES, name), 'utf8');

describe('what the first release wrote', () => {
  let registry: Installation;
  afterEach(() => registry.destroy());

  /** Later releases may add members to an answer, and may take none away. */
  async function expectToWork({ api }: Installation) {
    const reads = JSON.parse(fixture('reads.json'));
    expect(await read(api, Object.keys(reads))).toMatchObject(reads);
    const grown = ORDER.replace('}', '  bool paid = 3;\n}');
    await decideLocally(api)(await submit(api, 'orders-value', grown), 'approve');
    const latest = await ok(api.get('/contracts/orders-value/latest'));
    expect(latest).toMatchObject({ version: 2, id: 5, semver: '1.0.1' });
  }

  it('opens as an archive', async () => {
    registry = await install();
    expect(await registry.run('restore', path.join(FIXTURES, 'archive'))).toMatchObject({
      status: 0,
    });
    await expectToWork(registry);
  });

  it('opens as a database', async () => {
    const database = await createTestDatabase();
    const { tls, ...address } = database.settings;
    const client = new pg.Client({ ...address, ssl: tls ?? false });
    await client.connect();
    await client.query(fixture('database.sql')).finally(() => client.end());
    registry = await install({}, database);
    await expectToWork(registry);
  });
});
