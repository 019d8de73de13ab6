import type { VersionChecks } from '../checks/version-checks.js';
import type { Compiler } from '../compile/compiler.js';
import type { VersionPreparer } from './prepare.js';
import type { VersionPublisher } from './version-publisher.js';

/** The steps of every write, in order. Each takes only what the one before it gives. */
export interface Pipeline {
  compiler: Compiler;
  preparer: VersionPreparer;
  checks: VersionChecks;
  publisher: VersionPublisher;
}
