import { Refusal, type Reader, type Store, type Writer } from '#libs/registry';
import type { Database, Transaction } from '../database/index.js';
import { PostgresReader } from './postgres-reader.js';
import { PostgresWriter } from './postgres-writer.js';

export class PostgresStore implements Store {
  readonly reader: Reader;

  constructor(private readonly database: Database) {
    this.reader = new PostgresReader(database);
  }

  snapshot<Result>(work: (reader: Reader) => Promise<Result>): Promise<Result> {
    return this.database.transaction((tx) => work(new PostgresReader(tx)), { snapshot: true });
  }

  transaction<Result>(work: (writer: Writer) => Promise<Result>): Promise<Result> {
    return this.database.transaction(async (tx) => {
      await refuseIfFenced(tx);
      return work(new PostgresWriter(tx));
    });
  }

  cached<Value>(tag: string, key: string, load: () => Promise<Value>): Promise<Value> {
    return this.database.cache.get(tag, key, load);
  }
}

/** The fence holds the message for writers: why the registry waits, and how to restore it. */
export async function refuseIfFenced(tx: Transaction): Promise<void> {
  const [registry] = await tx.query<{ fence: string | null }>('SELECT fence FROM registry');
  if (registry?.fence) throw new Refusal('restore-needed', registry.fence);
}
