import type { FastifyPluginAsync, FastifyPluginCallback } from 'fastify';
import type { Settings } from '#libs/config';
import type { SchemaEngine } from '#libs/formats';
import type { Logger } from '#libs/logging';
import type { ConfluentStore, LocalReview, Registry } from '#libs/registry';
import type { Database } from '#libs/storage';

export interface ApiParts {
  settings: Settings;
  database: Database;
  store: ConfluentStore;
  registry: Registry;
  engine: SchemaEngine;
  logger: Logger;
  /** Only under local review. */
  localReview?: LocalReview;
  /** Further routes on the same port. Each declares its `config.permission`, as every route does. */
  plugins: (FastifyPluginAsync | FastifyPluginCallback)[];
}

/** Injects the `ApiParts`. */
export const API_PARTS = Symbol('API_PARTS');
