import type { Logger } from '#libs/logging';
import type { Diagnosis } from '#libs/review';
import { ReaderStateRepository, type Database } from '#libs/storage';
import { createHost, objectionToMove, type HostSettings } from './review-host.js';

/** The review host's checks for `contracts doctor`. They change nothing. */
export async function diagnoseReview(
  settings: HostSettings,
  logger: Logger,
  database?: Database,
): Promise<Diagnosis[]> {
  const host = createHost(settings, logger, new AbortController().signal);
  const diagnoses = await host.diagnose();
  const remembered =
    database === undefined ? null : await new ReaderStateRepository(database).host();
  const objection = objectionToMove(remembered, host, settings.review);
  if (objection === undefined) return diagnoses;
  return [...diagnoses, { part: 'Review host', status: 'failed', detail: objection.message }];
}
