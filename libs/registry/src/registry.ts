import type { SchemaEngine } from '#libs/formats';
import { Examiner } from './checking/examiner.js';
import { Judge } from './checking/judge.js';
import { Schemas } from './checking/schemas.js';
import { Policies } from './policy/policies.js';
import type { Policy } from './policy/policy.js';
import type { Store } from './ports.js';
import { Deletions } from './proposals/deletions.js';
import { Lifecycle } from './proposals/lifecycle.js';
import { Proposals } from './proposals/proposals.js';
import { Catalogue } from './reading/catalogue.js';
import { Comparisons } from './reading/comparisons.js';
import { Dossiers } from './review/dossiers.js';
import { Rechecker } from './review/recheck.js';
import { Reviews } from './review/reviews.js';
import { TextReader } from './review/texts.js';
import { Admission } from './submission/admission.js';
import { Compiler } from './submission/compiler.js';
import { Submissions } from './submission/submissions.js';
import { Adoptions } from './transfer/adoptions.js';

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
