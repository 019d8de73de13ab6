import type { Reader, Store, Writer } from '#libs/registry';
import { unlessFenced } from '../archive/fence.js';
import type { Database } from '../database/index.js';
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
    return this.database.transaction((tx) => unlessFenced(tx, () => work(new PostgresWriter(tx))));
  }

  cached<Value>(tag: string, key: string, load: () => Promise<Value>): Promise<Value> {
    return this.database.cache.get(tag, key, load);
  }
}
