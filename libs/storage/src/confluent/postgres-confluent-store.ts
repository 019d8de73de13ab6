import type { ConfluentQueries, ConfluentStore, ConfluentWriter } from '#libs/registry';
import type { Database } from '../database/index.js';
import { PostgresStore, refuseIfFenced } from '../registry/index.js';
import { PostgresConfluentQueries } from './queries.js';
import { PostgresConfluentWriter } from './writer.js';

export class PostgresConfluentStore extends PostgresStore implements ConfluentStore {
  readonly queries: ConfluentQueries;

  constructor(private readonly connection: Database) {
    super(connection);
    this.queries = new PostgresConfluentQueries(connection);
  }

  override transaction<Result>(
    work: (writer: ConfluentWriter) => Promise<Result>,
  ): Promise<Result> {
    return this.connection.transaction(async (tx) => {
      await refuseIfFenced(tx);
      return work(new PostgresConfluentWriter(tx));
    });
  }
}
