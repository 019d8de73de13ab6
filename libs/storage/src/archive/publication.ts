import { isDeepStrictEqual } from 'node:util';
import { keyOf, type ArchiveRecord, type VersionRecord } from '#libs/archive';
import { contentKeyOf, indexByVersion, Refusal, type Writer } from '#libs/registry';
import type { Transaction } from '../database/index.js';
import { PostgresWriter } from '../registry/index.js';
import { noteChanges, settleChanges, type NotedChange } from './changes.js';
import { unlessFenced } from './fence.js';
import type { LedgerTurn } from './ledger-turn.js';
import { OWN_CHANGES, recordsOf } from './snapshot.js';

/** Rolls a trial run back, and carries out what it would have stored. */
class TrialRun extends Error {
  constructor(readonly records: ArchiveRecord[]) {
    super('A trial run is never committed.');
  }
}

/**
 * Runs a transaction that may publish. If it does, it is rolled back, `record` is given what it
 * would store, and it is run again. So no id is served before it is on record, and no row stays
 * locked while `record` waits for a network.
 */
export async function publishAfterRecording<Result>(
  turn: LedgerTurn,
  work: (writer: Writer, now: Date) => Promise<Result>,
  record: (records: ArchiveRecord[]) => Promise<void>,
): Promise<Result> {
  const now = new Date();
  const run = (check: (tx: Transaction, stored: ArchiveRecord[]) => unknown): Promise<Result> =>
    turn.transaction(async (tx) => {
      const result = await unlessFenced(tx, () => work(new PostgresWriter(tx), now));
      await check(tx, await ownRecords(tx));
      return result;
    });

  let recorded: ArchiveRecord[];
  try {
    return await run((_, stored) => {
      if (stored.some(isPublished)) throw new TrialRun(stored);
    });
  } catch (error) {
    if (!(error instanceof TrialRun)) throw error;
    recorded = await turn.transaction((tx) => reserveIds(tx, error.records));
  }
  await record(recorded);
  return run((tx, stored) => compareWithRecorded(tx, stored, recorded));
}

function isPublished(record: ArchiveRecord): record is VersionRecord {
  return record.record === 'version' && record.state === 'published';
}

/** What this transaction has changed. A context's count of ids is stored by `reserveIds`. */
async function ownRecords(tx: Transaction): Promise<ArchiveRecord[]> {
  const records: ArchiveRecord[] = [];
  for await (const record of recordsOf(tx, 'own')) {
    if (record.record !== 'context') records.push(record);
  }
  return records;
}

/** Binds each new version's id to its content for good. No read serves an id that no version has. */
async function reserveIds(tx: Transaction, records: ArchiveRecord[]): Promise<ArchiveRecord[]> {
  const writer = new PostgresWriter(tx);
  const published = records.filter(isPublished);
  await writer.lock(published.map(({ subject }) => subject));
  const storedAt = indexByVersion(await writer.contracts(published));
  const unnumbered = published
    .filter((own) => (storedAt(own)?.id ?? null) === null)
    .sort((a, b) => Number(a.id) - Number(b.id));
  const idOf = await writer.assignIds(unnumbered.map(contentKeyOf));
  for (const version of unnumbered) version.id = idOf(contentKeyOf(version));
  await noteChanges(tx, records.map(keyOf));
  return records;
}

/** Another writer may have come between the two runs. */
async function compareWithRecorded(
  tx: Transaction,
  stored: ArchiveRecord[],
  recorded: ArchiveRecord[],
): Promise<void> {
  if (isDeepStrictEqual(stored, recorded)) {
    const changes = await tx.query<NotedChange>(`${OWN_CHANGES} AND kind <> 'context'`);
    return settleChanges(tx, changes, new Date());
  }
  const served = (records: ArchiveRecord[]): unknown[] =>
    records.filter(isPublished).map((v) => [v.subject, v.version, v.id, v.identity, v.path]);
  if (stored.some(isPublished) && !isDeepStrictEqual(served(stored), served(recorded))) {
    throw new Refusal('busy', 'The registry changed while the ledger was being written.');
  }
}
