import { randomUUID } from 'node:crypto';
import { Environment, readReviewSettings } from '#libs/config';
import { silentLogger } from '#libs/logging';
import type { ChangeDetails, ProposalDetails } from '#libs/registry';
import { GitHubHost } from '../github/github-host.js';
import type { PullDraft } from '../host.js';

export const REVIEWER = { id: null, name: 'reviewer' };

let drafts = 0;

export function draftOf(branch: string, files: Record<string, string | null>): PullDraft {
  const edits = Object.entries(files).map(([path, text]) => ({ path, text }));
  return { key: randomUUID(), proposalId: ++drafts, branch, title: branch, body: 'Body', edits };
}

export function gitHubHostFor(env: Record<string, string>, logger = silentLogger): GitHubHost {
  const { github } = readReviewSettings(new Environment(env), 'reader');
  if (!github || !env.GITHUB_API_URL) throw new Error('These settings name no stand-in.');
  return new GitHubHost(github, logger, new AbortController().signal);
}

export function changeOf(facts: Partial<ChangeDetails> = {}): ChangeDetails {
  return {
    action: 'add',
    subject: 'getUser',
    caseCollisionIndex: 0,
    version: 2,
    schemaType: 'PROTOBUF',
    findings: [],
    breakingReason: null,
    waivers: [],
    path: 'getUser',
    text: '',
    semver: '1.0.1',
    base: { version: 1, semver: '1.0.0', text: '' },
    change: 'addition',
    additions: [],
    diff: '@@ -1,1 +1,2 @@\n+  bool isAdmin = 3;\n',
    served: { rules: '', metadata: '', path: null, references: [] },
    carried: [],
    importers: [],
    ...facts,
  };
}

export function detailsOf(
  changes: ChangeDetails[],
  description = '',
  name = 'ada',
): ProposalDetails {
  const proposal = { id: 7, description, proposer: { id: null, name }, changes };
  return {
    proposal: proposal as unknown as ProposalDetails['proposal'],
    reviewers: [],
    independentApproval: false,
    changes,
  };
}
