import type { SchemaEngine } from '#libs/formats';
import { CompatibilityChecker } from './checks/compatibility-checker.js';
import { VersionChecks } from './checks/version-checks.js';
import { CompiledSchemaCache } from './compile/compiled-schema-cache.js';
import { Policies } from './policy/policies.js';
import { ContentChecks } from './policy/content-checks.js';
import { PolicyChecks } from './policy/policy-checks.js';
import type { Policy } from './policy/policy.js';
import type { Store } from './model/ports.js';
import { Deletions } from './proposals/deletions.js';
import { Lifecycle } from './proposals/lifecycle.js';
import { Proposals } from './proposals/proposals.js';
import { ContractQueries } from './reading/contract-queries.js';
import { Comparisons } from './reading/comparisons.js';
import { ProposalDetailsLoader } from './proposals/proposal-details.js';
import { ProposalChecker } from './proposals/proposal-checker.js';
import { PullProposals } from './proposals/pull-proposals.js';
import { Reviews } from './proposals/reviews.js';
import { ReviewedSourceReader } from './proposals/reviewed-sources.js';
import { VersionPreparer } from './publish/prepare.js';
import { VersionImporter } from './transfer/version-importer.js';
import { VersionPublisher } from './publish/version-publisher.js';
import { Compiler } from './compile/compiler.js';
import { Submissions } from './publish/submissions.js';
import { ProposalRecovery } from './transfer/proposal-recovery.js';
import { Declarations } from './tree/declarations.js';
import { ImporterChecks } from './tree/importers.js';
import { MoveChecks } from './tree/moves.js';

export interface RegistryParts {
  store: Store;
  engine: SchemaEngine;
  /** The server's default policy. */
  defaults: Policy;
}

/** The use cases, and what Confluent's layer shares with them. */
export interface Registry {
  submissions: Submissions;
  deletions: Deletions;
  lifecycle: Lifecycle;
  proposals: Proposals;
  reviews: Reviews;
  pullProposals: PullProposals;
  proposalRecovery: ProposalRecovery;
  importer: VersionImporter;
  contracts: ContractQueries;
  comparisons: Comparisons;
  policies: Policies;
  policyChecks: PolicyChecks;
  compiler: Compiler;
  schemas: CompiledSchemaCache;
}

export function createRegistry({ store, engine, defaults }: RegistryParts): Registry {
  const policies = new Policies(store, defaults);
  const schemas = new CompiledSchemaCache(engine);
  const compatibility = new CompatibilityChecker(engine, schemas);
  const compiler = new Compiler(engine, schemas);
  const publisher = new VersionPublisher(schemas);
  const preparer = new VersionPreparer(engine, schemas);
  const declarations = new Declarations(engine, schemas);
  const moves = new MoveChecks(engine, declarations, compatibility, policies);
  const importers = new ImporterChecks(engine, schemas);
  const content = new ContentChecks(engine, schemas);
  const checks = new VersionChecks({
    content,
    engine,
    compatibility,
    declarations,
    moves,
    importers,
  });
  const pipeline = { compiler, preparer, checks, publisher };
  const texts = new ReviewedSourceReader(engine, compiler);
  const checker = new ProposalChecker(pipeline, compatibility, policies, importers);
  const details = new ProposalDetailsLoader(store, engine, compatibility, texts, checker, policies);
  const submissions = new Submissions(store, engine, policies, pipeline, declarations);
  const reviews = new Reviews(
    store,
    texts,
    checker,
    publisher,
    details,
    compatibility,
    schemas,
    policies,
  );
  return {
    submissions,
    deletions: new Deletions(store, policies, compatibility, importers),
    lifecycle: new Lifecycle(store, policies, pipeline),
    proposals: new Proposals(store, details),
    reviews,
    pullProposals: new PullProposals({
      store,
      engine,
      submissions,
      reviews,
      texts,
      checker,
      details,
    }),
    proposalRecovery: new ProposalRecovery(store, engine, policies, pipeline),
    importer: new VersionImporter(store, policies, compiler, compatibility),
    contracts: new ContractQueries(store, engine, schemas),
    comparisons: new Comparisons(store, engine, compiler, compatibility, policies),
    policies,
    policyChecks: new PolicyChecks(store, engine, schemas, policies, content),
    compiler,
    schemas,
  };
}
