import type { SchemaEngine } from '#libs/formats';
import type { Registry } from '../registry.js';
import { BuiltIns } from './read/built-ins.js';
import { CompatibilityChecks } from './register/compatibility.js';
import { Configs } from './settings/configs.js';
import { IdReads } from './read/ids.js';
import { MessageLayouts } from './read/message-layouts.js';
import { SchemaReads } from './read/schema-reads.js';
import { JavaOriginals } from './register/java-originals.js';
import { RegistrationParser } from './register/registration-parser.js';
import { Listings } from './read/listings.js';
import { SchemaLookups } from './read/schema-lookups.js';
import { Modes } from './settings/modes.js';
import { SubjectResolver } from './read/subject-resolver.js';
import type { ConfluentStore } from './ports.js';
import { Registrations } from './register/registrations.js';
import { Removals } from './delete/removals.js';
import { ReviewNotices } from './review-notices.js';
import { PublishedSchemaCache } from './read/published-schema-cache.js';
import { VersionReads } from './read/versions.js';

export { overlayRuleSets, RULE_PHASES, tidyMetadata } from '../policy/annotations.js';
export type { ConfigPatch } from './settings/configs.js';
export { ConfluentRefusal, ErrorCode, invalidSchema, isInvalidSchema } from './errors.js';
export { builtInsNeedingReferences } from './read/built-ins.js';
export type { IdAddress } from './read/ids.js';
export type { Aliased } from './read/listings.js';
export * from './model.js';
export { EVERY_CONTEXT } from './read/subject-resolver.js';
export type * from './ports.js';
export type { TagRequest } from './register/registrations.js';
export type { VersionAddress } from './read/versions.js';

export interface ConfluentParts {
  store: ConfluentStore;
  engine: SchemaEngine;
  registry: Registry;
  isReviewLocal: boolean;
  /** The text of a built-in Protobuf file. */
  builtInText: (name: string) => Promise<string>;
}

/** The use cases of Confluent's API, on the core's data and steps. */
export class Confluent {
  readonly versions: VersionReads;
  readonly ids: SchemaReads;
  readonly listings: Listings;
  readonly lookups: SchemaLookups;
  readonly registrations: Registrations;
  readonly checks: CompatibilityChecks;
  readonly removals: Removals;
  readonly configs: Configs;
  readonly modes: Modes;
  readonly parser: RegistrationParser;
  readonly importer: Registry['importer'];

  constructor({ store, engine, registry, isReviewLocal, builtInText }: ConfluentParts) {
    const { policies, deletions, importer, compiler, schemas } = registry;
    const builtIns = new BuiltIns(engine, builtInText);
    const publishedSchemas = new PublishedSchemaCache(store, engine, schemas, builtIns);
    const subjectResolver = new SubjectResolver(store, policies, publishedSchemas);
    const parser = new RegistrationParser(
      store,
      engine,
      compiler,
      publishedSchemas,
      subjectResolver,
      new JavaOriginals(store, engine, schemas),
    );
    const layouts = new MessageLayouts(store, engine, schemas);
    const storedIds = new IdReads(store, publishedSchemas, subjectResolver);
    const notices = new ReviewNotices(store.reader, isReviewLocal);
    const versions = new VersionReads(store, publishedSchemas, subjectResolver, builtIns);
    const shared = {
      ...registry,
      store,
      publishedSchemas,
      subjectResolver,
      parser,
      versions,
      layouts,
    };
    const lookups = new SchemaLookups({ ...shared, builtIns });
    const checks = new CompatibilityChecks(store.reader, registry, subjectResolver, parser);
    this.parser = parser;
    this.importer = importer;
    this.versions = versions;
    this.ids = new SchemaReads(store, storedIds, layouts, publishedSchemas);
    this.listings = new Listings(store, publishedSchemas);
    this.lookups = lookups;
    this.checks = checks;
    this.registrations = new Registrations({ ...shared, lookups, checks, notices });
    this.removals = new Removals(store, policies, deletions, subjectResolver, notices);
    this.configs = new Configs(store, policies);
    this.modes = new Modes(store, policies);
  }
}
