import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Archives, type ArchiveFile } from '#libs/archive';
import { ADMIN, Core, refusal } from '../../../../test/core/harness.js';
import {
  archiveOf,
  byPath,
  collect,
  recordsOf,
  sketches,
  streamOf,
} from '../../../archive/src/testing/registries.js';
import { PostgresConfluentStore } from '../confluent/index.js';
import { PostgresArchive } from './postgres-archive.js';
import { columnTypes, rowsOf } from './staging.js';

const [V1, V2] = [['string id = 1'], ['string id = 1', 'string name = 2']];

const archivesOf = ({ database }: Core) => new Archives(new PostgresArchive(database), () => false);

async function backup(core: Core) {
  const spool = await archivesOf(core).backup(ADMIN);
  return collect(spool.items()).finally(() => spool.close());
}

const restore = (core: Core, files: ArchiveFile[], afterLoss = false) =>
  archivesOf(core).restore(ADMIN, streamOf(files), { afterLoss });

async function empty({ database }: Core) {
  await database.query(
    `TRUNCATE contexts, proposals, policies, archive_changes RESTART IDENTITY CASCADE;
     UPDATE registry SET id = DEFAULT, review_host = NULL, fence = NULL, id_floor = 0, proposal_floor = 0;
     INSERT INTO contexts (name) VALUES ('.')`,
  );
  database.cache.drop('all');
}

describe('backup and restore', () => {
  const [source, copy] = [new Core(), new Core()];

  async function fork() {
    await empty(copy);
    await restore(copy, await backup(source));
  }

  it('give back the same bytes, whatever the registry holds', async () => {
    await fc.assert(
      fc.asyncProperty(sketches, async (subjects) => {
        const written = await collect(archiveOf(recordsOf(subjects)));
        await empty(copy);
        await restore(copy, written);
        const first = await backup(copy);
        await empty(copy);
        await restore(copy, first);
        expect(byPath(first)).toEqual(byPath(written));
        expect(await backup(copy)).toEqual(first);
      }),
      { seed: 1, numRuns: 20 },
    );
  });

  it('know every column of the tables that they fill', async () => {
    const records = recordsOf([{ subject: 'a', versions: [{ text: '1' }, { text: '2' }] }]);
    const tables = [...records].flatMap((record) => Object.entries(rowsOf(record)));
    for (const [table, [row]] of tables.filter(([, rows]) => rows.length > 0)) {
      const columns = await copy.database.transaction((tx) => columnTypes(tx, table));
      expect(Object.keys(row).sort()).toEqual([...columns.keys()].sort());
    }
  });

  it('catch up an older copy, past merges, reviewer edits and permanent deletes', async () => {
    await source.publish('kept', V1);
    await source.publish('erased', V1);
    const { proposalId } = await source.submit('kept', V2);
    await fork();
    expect((await copy.latest('kept')).version).toBe(1);

    await source.merge(proposalId, { kept: `${(await source.get('kept', 2)).text}// Edited.\n` });
    await new PostgresConfluentStore(source.database).transaction(async (writer) => {
      await writer.erase([{ subject: 'erased', version: 1 }]);
      await writer.renumber('erased');
    });
    await source.publish('erased', ['bool other = 1']);
    const later = await backup(source);
    await restore(copy, later);
    expect(await backup(copy)).toEqual(later);
    expect(await copy.latest('kept')).toEqual(await source.latest('kept'));
    expect(await copy.publish('kept', [...V2, 'bool more = 3'])).toMatchObject({
      version: 3,
      id: 4,
    });
  });

  it.each([
    [
      'gave an id to another schema',
      () => copy.publish('mine', ['int32 a = 9']),
      /id \d+ of context/,
    ],
    ['took a submission of its own', () => copy.submit('mine', V1), /mine_1 is not in the archive/],
  ])('refuse a copy that %s, and change nothing', async (what, diverge, cause) => {
    await fork();
    await diverge();
    await source.publish(what, [`string ${what.split(' ')[0]} = 1`]);
    const before = await backup(copy);
    const refused = await refusal(restore(copy, await backup(source)));
    expect(refused).toMatchObject({
      code: 'restore-conflict',
      message: expect.stringMatching(cause),
    });
    expect(await backup(copy)).toEqual(before);
  });

  it('refuse to take a registry back, or to overwrite another', async () => {
    const older = await backup(source);
    await source.setPolicy('kept', { compatibility: 'FULL' });
    await expect(restore(source, older)).rejects.toThrow('ahead of the archive');
    await expect(restore(source, await collect(archiveOf(recordsOf([]))))).rejects.toThrow(
      'another registry',
    );
  });

  it('refuse records that do not fit together, and change nothing', async () => {
    await empty(copy);
    const before = await backup(copy);
    const records = [...recordsOf([{ subject: 'a', versions: [{ text: '1' }, { text: '2' }] }])];
    const dangling = records.filter((record) => !('version' in record && record.version === 1));
    const refused = await refusal(restore(copy, await collect(archiveOf(dangling))));
    expect(refused.code).toBe('archive-damaged');
    expect(await backup(copy)).toEqual(before);
  });

  it('leave a gap after a loss, in contexts that the archive does not know too', async () => {
    await empty(copy);
    expect(await restore(copy, await backup(source), true)).toMatchObject({ recovering: true });
    expect((await refusal(copy.submit('new', V1))).code).toBe('restore-needed');
    await copy.database.query('UPDATE registry SET fence = NULL');
    const known = await copy.publish('new', ['bytes fresh = 1']);
    expect(Math.min(Number(known.id), Number(known.proposalId))).toBeGreaterThan(10_001);
    expect((await copy.publish(':.unknown:new', V1)).id).toBe(10_001);
  });

  it('see one state while writes go on', async () => {
    const writing = Promise.all(
      [1, 2, 3, 4].map((n) => source.publish(`busy${n}`, [`bool b = ${n}`])),
    );
    const backups: ArchiveFile[][] = [];
    let isWriting = true;
    void writing.finally(() => (isWriting = false));
    while (isWriting) backups.push(await backup(source));
    await empty(copy);
    for (const files of backups.filter((_, index) => index % Math.ceil(backups.length / 5) === 0)) {
      await restore(copy, files);
      expect(await backup(copy)).toEqual(files);
    }
  });

  it('are for admins of the whole registry', async () => {
    const local = { ...ADMIN, grants: [{ role: 'admin' as const, context: '.' }] };
    const archives = archivesOf(source);
    for (const call of [
      () => archives.backup(local),
      () => archives.restore(local, streamOf([])),
      () => archives.recovery(local),
    ]) {
      expect((await refusal(call())).code).toBe('forbidden');
    }
  });
});
