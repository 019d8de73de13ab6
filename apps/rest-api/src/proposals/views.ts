import type {
  Change,
  ChangeDetails,
  ProposalWithActions,
  Proposal,
  Submissions,
} from '#libs/registry';
import { linkView } from '../contracts/views.js';
import type { Finding } from '../http/responses.js';
import type * as Response from './responses.js';

function changeView({ action, subject, version, follows }: Change): Response.Change {
  return { action, subject, version, follows };
}

function findingsOf(changes: readonly Change[]): Finding[] {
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
    proposerOwner: proposal.proposer.owner ?? null,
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

export function noProposalView(changes: readonly Change[]): Response.NoProposal {
  const state = changes.length === 0 ? 'unchanged' : 'applied';
  return { id: null, state, changes: changes.map(changeView), findings: findingsOf(changes) };
}

export function batchView(
  submitted: Awaited<ReturnType<Submissions['submit']>>,
): Response.BatchResult {
  const { proposal, changes, unchanged, untouched, findings } = submitted;
  const view = proposal ? proposalView(proposal) : noProposalView(changes);
  return {
    ...view,
    findings: [...view.findings, ...findings],
    unchanged: [...untouched, ...unchanged].map(({ subject, version, state, proposalId }) => ({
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
  const { schemaType, path, text, semver, base, change, findings, breakingReason } = details;
  const { additions, diff, served, carried, importers } = details;
  return {
    ...changeView(details),
    schemaType,
    path,
    semver,
    change,
    findings,
    breakingReason,
    additions,
    diff,
    served,
    carried,
    importers,
    schema: text,
    base: base && { version: base.version, semver: base.semver, schema: base.text },
  };
}
