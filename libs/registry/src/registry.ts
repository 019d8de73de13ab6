import type { SchemaEngine } from '#libs/formats';
import { CompatibilityChecker } from './checks/compatibility-checker.js';
import { VersionChecks } from './checks/version-checks.js';
import { CompiledSchemaCache } from './compile/compiled-schema-cache.js';
import { Policies } from './policy/policies.js';
import type { Policy } from './policy/policy.js';
import type { Store } from './model/ports.js';
import { Deletions } from './proposals/deletions.js';
import { Lifecycle } from './proposals/lifecycle.js';
import { Proposals } from './proposals/proposals.js';
import { ContractQueries } from './reading/contract-queries.js';
import { Comparisons } from './reading/comparisons.js';
import { ProposalDetailsLoader } from './proposals/proposal-details.js';
import { ProposalChecker } from './proposals/proposal-checker.js';
import { Reviews } from './proposals/reviews.js';
import { ReviewedSourceReader } from './proposals/reviewed-sources.js';
import { VersionPublisher } from './publish/version-publisher.js';
import { Compiler } from './compile/compiler.js';
import { Submissions } from './publish/submissions.js';
import { ProposalRecovery } from './transfer/proposal-recovery.js';

export interface RegistryParts {
  store: Store;
  engine: SchemaEngine;
  /** The server's default policy. */
  defaults: Policy;
}

/** The use cases, and the steps that further use cases are made of. */
export interface Registry {
  submissions: Submissions;
  deletions: Deletions;
  lifecycle: Lifecycle;
  proposals: Proposals;
  reviews: Reviews;
  proposalRecovery: ProposalRecovery;
  contracts: ContractQueries;
  comparisons: Comparisons;
  policies: Policies;
  steps: {
    compiler: Compiler;
    publisher: VersionPublisher;
    compatibilityChecker: CompatibilityChecker;
    schemas: CompiledSchemaCache;
  };
}

export function createRegistry({ store, engine, defaults }: RegistryParts): Registry {
  const policies = new Policies(store, defaults);
  const schemas = new CompiledSchemaCache(engine);
  const compiler = new Compiler(engine, schemas);
  const compatibilityChecker = new CompatibilityChecker(engine, schemas);
  const versionChecks = new VersionChecks(engine, compatibilityChecker, schemas);
  const publisher = new VersionPublisher(policies, versionChecks, schemas);
  const texts = new ReviewedSourceReader(engine, compiler);
  const proposalChecker = new ProposalChecker(versionChecks, compatibilityChecker, policies);
  const detailsLoader = new ProposalDetailsLoader(
    store,
    engine,
    compatibilityChecker,
    texts,
    proposalChecker,
    policies,
  );
  return {
    submissions: new Submissions(store, engine, compiler, publisher),
    deletions: new Deletions(store, policies, compatibilityChecker),
    lifecycle: new Lifecycle(store, policies, versionChecks),
    proposals: new Proposals(store, detailsLoader),
    reviews: new Reviews(
      store,
      texts,
      proposalChecker,
      detailsLoader,
      compatibilityChecker,
      schemas,
      policies,
    ),
    proposalRecovery: new ProposalRecovery(store, engine, compiler, compatibilityChecker, policies),
    contracts: new ContractQueries(store, engine, schemas),
    comparisons: new Comparisons(store, engine, compiler, compatibilityChecker, policies),
    policies,
    steps: { compiler, publisher, compatibilityChecker, schemas },
  };
}
