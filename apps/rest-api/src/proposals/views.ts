import type {
  Change,
  ChangeDetails,
  ProposalWithActions,
  Proposal,
  Submitted,
} from '#libs/registry';
import { linkView } from '../contracts/views.js';
import type { Finding } from '../http/responses.js';
import type * as Response from './responses.js';

type Changed = Pick<Change, 'action' | 'subject' | 'version' | 'findings'>;

function changeView({ action, subject, version }: Changed): Response.Change {
  return { action, subject, version };
}

function findingsOf(changes: readonly Changed[]): Finding[] {
  return changes.flatMap(({ subject, findings }) =>
    findings.map((found) => ({ ...found, subject })),
  );
}

export function proposalView(proposal: Proposal): Response.Proposal {
  const { state, changes, decidedBy } = proposal;
  const reasons = new Set(changes.flatMap(({ breakingReason }) => breakingReason ?? []));
  return {
    ...linkView(proposal),
    title: proposal.title,
    description: proposal.description,
    proposer: proposal.proposer.name,
    changes: changes.map(changeView),
    breakingReason: [...reasons].join('\n') || null,
    findings: state === 'failed' ? proposal.findings : findingsOf(changes),
    approvers: proposal.approvers,
    decidedBy,
    mergedBy: state === 'merged' || state === 'failed' ? decidedBy : null,
    commit: proposal.commit,
    lastError: proposal.lastError,
    createdAt: proposal.createdAt.toISOString(),
    decidedAt: proposal.decidedAt?.toISOString() ?? null,
  };
}

export function noProposalView(changes: readonly Changed[]): Response.NoProposal {
  const state = changes.length === 0 ? 'unchanged' : 'applied';
  return { id: null, state, changes: changes.map(changeView), findings: findingsOf(changes) };
}

export function batchView({ proposal, added, unchanged }: Submitted): Response.BatchResult {
  return {
    ...(proposal
      ? proposalView(proposal)
      : noProposalView(added.map((contract) => ({ ...contract, action: 'add' })))),
    unchanged: unchanged.map(({ subject, version, state, proposalId }) => ({
      subject,
      version,
      state,
      proposalId,
    })),
  };
}

export function detailsView({
  proposal,
  changes,
  actions,
}: ProposalWithActions): Response.ProposalDetails {
  return {
    ...proposalView({ ...proposal, changes }),
    changes: changes.map(changeDetailsView),
    actions,
  };
}

function changeDetailsView(details: ChangeDetails): Response.ChangeDetails {
  const { text, base, caseCollisionIndex, waivers, disabled, ...shown } = details;
  return {
    ...shown,
    schema: text,
    base: base && { version: base.version, semver: base.semver, schema: base.text },
  };
}
