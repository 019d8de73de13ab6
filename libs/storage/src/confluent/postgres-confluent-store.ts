import type { ConfluentQueries, ConfluentStore, ConfluentWriter } from '#libs/registry';
import type { Database } from '../database/index.js';
import { PostgresStore } from '../registry/index.js';
import { PostgresConfluentQueries } from './queries.js';
import { PostgresConfluentWriter } from './writer.js';

export class PostgresConfluentStore extends PostgresStore implements ConfluentStore {
  readonly queries: ConfluentQueries;

  constructor(database: Database) {
    super(database);
    this.queries = new PostgresConfluentQueries(database.reads);
  }

  override transaction<Result>(
    work: (writer: ConfluentWriter) => Promise<Result>,
  ): Promise<Result> {
    return this.unfenced((tx) => work(new PostgresConfluentWriter(tx)));
  }
}
