import { HostError, type Diagnosis } from '../../host.js';
import {
  checkApiVersion,
  checkBase,
  checkPermissions,
  checkRepository,
  checkTeams,
  checkToken,
} from './access.js';
import { checkMerging, checkProtection } from './base-rules.js';
import { checkFolderSize, checkPushRules, describeWriteBudget } from './limits.js';
import { checkLedgerBranch, checkPullBranches } from './own-branches.js';
import { failed, warning, type Outcome, type SetUp } from './set-up.js';

type Check = (setUp: SetUp) => Promise<Outcome[]> | Outcome[];

/** Each needs those before it. */
const PREREQUISITES: Record<string, Check> = {
  'GitHub token': checkToken,
  Repository: checkRepository,
  'Base branch': checkBase,
};

const CHECKS: Record<string, Check> = {
  Permissions: checkPermissions,
  'Team reviewers': checkTeams,
  'API version': checkApiVersion,
  'Write budget': describeWriteBudget,
  'Folder size': checkFolderSize,
  'Push rules': checkPushRules,
  'PR branches': checkPullBranches,
  'Ledger branch': checkLedgerBranch,
  Merging: checkMerging,
  'Branch protection': checkProtection,
};

/** Changes nothing. It ends early where a prerequisite fails, or GitHub stops answering. */
export async function diagnose(setUp: SetUp): Promise<Diagnosis[]> {
  const diagnoses: Diagnosis[] = [];
  for (const [part, check] of Object.entries({ ...PREREQUISITES, ...CHECKS })) {
    try {
      diagnoses.push(...(await check(setUp)).map((outcome) => ({ part, ...outcome })));
    } catch (error) {
      if (!(error instanceof HostError)) throw error;
      const { outage, retryAfterMs } = error.facts;
      if (retryAfterMs !== undefined && !(part in PREREQUISITES)) {
        diagnoses.push({ part, ...warning(error.message, 'Run this again then.') });
        continue;
      }
      const isUnreached = outage && retryAfterMs === undefined;
      const advice = isUnreached ? 'Check GITHUB_API_URL, HTTPS_PROXY and the network.' : undefined;
      diagnoses.push({ part, ...failed(error.message, advice) });
      if (outage) break;
    }
    if (part in PREREQUISITES && diagnoses.at(-1)?.status === 'failed') break;
  }
  return diagnoses;
}
