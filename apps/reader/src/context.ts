import type { ReviewSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import type { Registry } from '#libs/registry';
import type { ReviewHost } from '#libs/review';
import type { Database, ReaderStateRepository, TaskQueue } from '#libs/storage';
import type { Ledger } from './ledger/index.js';

/** The parts of one reader. Each function picks those that it uses. */
export interface Context {
  settings: ReviewSettings;
  host: ReviewHost;
  reviews: Registry['reviews'];
  database: Database;
  memory: ReaderStateRepository;
  tasks: TaskQueue;
  ledger: Ledger;
  logger: Logger;
  stopping: AbortSignal;
}
