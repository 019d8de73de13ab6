import type { Reader, Store, Writer } from '#libs/registry';
import { unlessFenced } from '../archive/fence.js';
import type { Database, Transaction } from '../database/index.js';
import { GroupCommit } from './group-commit.js';
import { PostgresReader } from './postgres-reader.js';
import { PostgresWriter } from './postgres-writer.js';

export class PostgresStore implements Store {
  readonly reader: Reader;
  private readonly groups = new GroupCommit((work) => this.unfenced(work));

  constructor(private readonly database: Database) {
    this.reader = new PostgresReader(database.reads);
  }

  snapshot<Result>(work: (reader: Reader) => Promise<Result>): Promise<Result> {
    return this.database.transaction((tx) => work(new PostgresReader(tx)), { snapshot: true });
  }

  transaction<Result>(work: (writer: Writer) => Promise<Result>): Promise<Result> {
    return this.unfenced((tx) => work(new PostgresWriter(tx)));
  }

  sharedTransaction<Result>(
    subjects: readonly string[],
    work: (writer: Writer) => Promise<Result>,
  ): Promise<Result> {
    return this.groups.run(subjects, work);
  }

  cached<Value>(tag: string, key: string, load: () => Promise<Value>): Promise<Value> {
    return this.database.cache.get(tag, key, load);
  }

  protected unfenced<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.transaction((tx) => unlessFenced(tx, () => work(tx)));
  }
}
