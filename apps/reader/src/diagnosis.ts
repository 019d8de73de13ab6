import type { ReviewSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { GitHubHost, type Diagnosis, type RepositoryUsage } from '#libs/review';
import { ReaderStateRepository, reviewersInPolicies, type Database } from '#libs/storage';
import { createHost, objectionToMove, type HostSettings } from './review-host.js';
import { REPAIR_BRANCH } from './tasks/drift-repair.js';

const SAMPLE_BRANCHES = ['add-example-1', 'delete-example-1', 'proposal-1', REPAIR_BRANCH];

/** The review host's checks for `contracts doctor`. They change nothing. */
export async function diagnoseReview(
  settings: HostSettings,
  logger: Logger,
  database?: Database,
): Promise<Diagnosis[]> {
  const host = createHost(settings, logger, new AbortController().signal);
  const diagnoses = await (host instanceof GitHubHost
    ? host.diagnose(await usageOf(settings.review, database))
    : host.diagnose());
  const remembered =
    database === undefined ? null : await new ReaderStateRepository(database).host();
  const objection = objectionToMove(remembered, host, settings.review);
  if (objection === undefined) return diagnoses;
  return [...diagnoses, { part: 'Review host', status: 'failed', detail: objection.message }];
}

async function usageOf(settings: ReviewSettings, database?: Database): Promise<RepositoryUsage> {
  const reviewers = database && (await reviewersInPolicies(database));
  return {
    folder: settings.folder,
    pullBranches: SAMPLE_BRANCHES.map((branch) => settings.branchPrefix + branch),
    ledgerBranch: settings.ledger?.branch,
    teams: reviewers?.filter((name) => name.includes('/')),
  };
}
