import type { SchemaEngine } from '#libs/formats';
import { Examiner } from './checks/compatibility-checker.js';
import { Judge } from './checks/version-checks.js';
import { Schemas } from './compile/compiled-schema-cache.js';
import { Policies } from './policy/policies.js';
import type { Policy } from './policy/policy.js';
import type { Store } from './model/ports.js';
import { Deletions } from './proposals/deletions.js';
import { Lifecycle } from './proposals/lifecycle.js';
import { Proposals } from './proposals/proposals.js';
import { Catalogue } from './reading/contract-queries.js';
import { Comparisons } from './reading/comparisons.js';
import { Dossiers } from './proposals/proposal-details.js';
import { Rechecker } from './proposals/proposal-checker.js';
import { Reviews } from './proposals/reviews.js';
import { TextReader } from './proposals/reviewed-sources.js';
import { Admission } from './publish/version-publisher.js';
import { Compiler } from './compile/compiler.js';
import { Submissions } from './publish/submissions.js';
import { Adoptions } from './transfer/proposal-recovery.js';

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
  adoptions: Adoptions;
  catalogue: Catalogue;
  comparisons: Comparisons;
  policies: Policies;
  steps: { compiler: Compiler; admission: Admission; examiner: Examiner; schemas: Schemas };
}

export function createRegistry({ store, engine, defaults }: RegistryParts): Registry {
  const policies = new Policies(store, defaults);
  const schemas = new Schemas(engine);
  const compiler = new Compiler(engine, schemas);
  const examiner = new Examiner(engine, schemas);
  const judge = new Judge(engine, examiner, schemas);
  const admission = new Admission(policies, judge, schemas);
  const texts = new TextReader(engine, compiler);
  const rechecker = new Rechecker(judge, examiner, policies);
  const dossiers = new Dossiers(store, engine, examiner, texts, rechecker, policies);
  return {
    submissions: new Submissions(store, engine, compiler, admission),
    deletions: new Deletions(store, policies, examiner),
    lifecycle: new Lifecycle(store, policies, judge),
    proposals: new Proposals(store, dossiers),
    reviews: new Reviews(store, texts, rechecker, dossiers, examiner, schemas, policies),
    adoptions: new Adoptions(store, engine, compiler, examiner, policies),
    catalogue: new Catalogue(store, engine, schemas),
    comparisons: new Comparisons(store, engine, compiler, examiner, policies),
    policies,
    steps: { compiler, admission, examiner, schemas },
  };
}
