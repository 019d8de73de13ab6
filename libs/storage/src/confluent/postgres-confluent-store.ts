import type { ConfluentQueries, ConfluentStore, ConfluentWriter } from '#libs/registry';
import { unlessFenced } from '../archive/fence.js';
import type { Database } from '../database/index.js';
import { PostgresStore } from '../registry/index.js';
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
    return this.connection.transaction((tx) =>
      unlessFenced(tx, () => work(new PostgresConfluentWriter(tx))),
    );
  }
}
