import { join } from 'node:path';
import { SettingError, type ReviewSettings, type Settings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { GitHubHost, LOCAL_IDENTITY, LocalHost, type ReviewHost } from '#libs/review';
import type { SharedWriteLog } from '#libs/storage';

export type HostSettings = Pick<Settings, 'review' | 'dataDir'>;

export function createHost(
  { review, dataDir }: HostSettings,
  logger: Logger,
  stopping: AbortSignal,
  writeLog?: SharedWriteLog,
): ReviewHost {
  if (review.github !== undefined) return new GitHubHost(review.github, logger, stopping, writeLog);
  if (review.host === 'local') return new LocalHost(join(dataDir, 'repository.git'));
  throw new SettingError('GITHUB_OWNER', 'and GITHUB_REPO must be set for the reader.');
}

/** Why the database may not move to this host: a lost setting must not allow local approval. */
export function objectionToMove(
  remembered: string | null,
  { identity }: ReviewHost,
  { confirmedHost }: ReviewSettings,
): SettingError | undefined {
  const harmless = remembered === null || [identity, LOCAL_IDENTITY].includes(remembered);
  if (harmless || confirmedHost === identity) return undefined;
  const target = identity === LOCAL_IDENTITY ? 'local review' : identity;
  return new SettingError(
    'GITHUB_OWNER',
    `and GITHUB_REPO now choose ${target}, but this database is reviewed in ${remembered}. ` +
      `Set them as before, or confirm the move with CONTRACTS_CONFIRM_REVIEW_HOST=${identity} ` +
      'for one start.',
  );
}
