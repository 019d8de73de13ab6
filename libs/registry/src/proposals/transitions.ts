import { randomUUID } from 'node:crypto';
import { authorizeUnnamed, can, type Caller, type Permission } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { loadProposal, subjectsOf } from '../model/loading.js';
import type {
  Actor,
  Change,
  Proposal,
  ProposalState,
  PullRequest,
  Version,
} from '../model/types.js';
import type { Writer } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import { hasEvents, proposedEvent, reviewedEvent } from './events.js';

export interface ProposalDraft {
  kind: Proposal['kind'];
  description: string | undefined;
  changes: Change[];
  /** The pull request that a person has opened for it. */
  pull?: PullRequest;
}

/** Locks a proposal's subjects, and those in `others`, and gives it as it then stands. */
export async function lockProposal(
  writer: Writer,
  proposal: Proposal,
  others: readonly string[] = [],
): Promise<Proposal> {
  await writer.lock([...subjectsOf(proposal), ...others]);
  return loadProposal(writer, proposal.id);
}

export function newProposal(
  { id, name, owner, requestId }: Actor & Pick<Caller, 'requestId'>,
  draft: ProposalDraft,
): Omit<Proposal, 'id'> {
  return {
    ...draft,
    uuid: randomUUID(),
    state: 'open',
    title: titleOf(draft),
    description: draft.description?.trim() || null,
    proposer: { id, name, ...(owner && { owner }) },
    requestId: requestId ?? null,
    pull: draft.pull ?? null,
    approvers: [],
    decidedBy: null,
    commit: null,
    findings: [],
    lastError: null,
    createdAt: new Date(),
    decidedAt: null,
  };
}

/** `versions` are the changed ones, stored yet or not, for their events. */
export async function openProposal(
  writer: Writer,
  caller: Caller,
  draft: ProposalDraft,
  versions: readonly Version[],
): Promise<Proposal> {
  await checkQuota(writer, caller);
  const proposal = await writer.addProposal(newProposal(caller, draft));
  const versionOf = indexByVersion(versions);
  await writer.emit(
    proposal.changes
      .filter(hasEvents)
      .map((c) => proposedEvent(proposal.id, c, versionOf(c)?.text ?? '')),
  );
  await auditProposal(writer, caller, null, proposal);
  return proposal;
}

/** Ends a proposal with nothing published or deleted. */
export async function closeProposal(
  writer: Writer,
  actor: Actor,
  proposal: Proposal,
  outcome: Partial<Proposal> & { state: 'rejected' | 'withdrawn' | 'failed' },
): Promise<Proposal> {
  const { state } = outcome;
  const stored = await writer.contracts(proposal.changes);
  const pending = stored.filter(({ id }) => id === null);
  await writer.updateVersions(pending, { state });
  const after = stored.map((version) => (version.id === null ? { ...version, state } : version));
  return concludeProposal(writer, actor, proposal, outcome, after);
}

/** Records the decision, given the changed versions as they are after it. */
export async function concludeProposal(
  writer: Writer,
  actor: Actor,
  proposal: Proposal,
  outcome: Partial<Proposal> & { state: ProposalState },
  versions: readonly Version[],
): Promise<Proposal> {
  const decided = {
    ...proposal,
    ...outcome,
    decidedBy: actor.name,
    decidedAt: outcome.decidedAt ?? new Date(),
  };
  await writer.saveProposal(decided);
  const versionOf = indexByVersion(versions);
  const events = proposal.changes.filter(hasEvents).flatMap((change) => {
    const version = versionOf(change);
    return version === undefined ? [] : [reviewedEvent(proposal.id, change.action, version)];
  });
  await writer.emit(events);
  await auditProposal(writer, actor, proposal.state, decided);
  return decided;
}

/** A rejected PR can be reopened and merged between two polls. */
export function isUndecided({ state }: Proposal): boolean {
  return state === 'open' || state === 'rejected';
}

export function mayWithdraw(caller: Caller, proposal: Proposal): boolean {
  const permission = isOwn(caller, proposal) ? 'propose' : 'administer';
  return proposedSubjects(proposal).every((subject) => can(caller, permission, subject));
}

/** Without those of its followers, which may be another team's, unless it has only followers. */
function proposedSubjects(proposal: Proposal): string[] {
  const changes = proposal.changes.filter(({ follows }) => follows === undefined);
  return subjectsOf(changes.length > 0 ? { changes } : proposal);
}

export function isOwn(caller: Caller, { proposer }: Proposal): boolean {
  return caller.id !== null && caller.id === proposer.id;
}

export function authorizeProposal(
  caller: Caller,
  permission: Permission,
  proposal: Proposal,
): void {
  authorizeUnnamed(caller, permission, subjectsOf(proposal), `Proposal ${proposal.id} changes`);
}

export function authorizeWithdrawal(caller: Caller, proposal: Proposal): void {
  authorizeUnnamed(
    caller,
    'propose',
    proposedSubjects(proposal),
    `Proposal ${proposal.id} changes`,
  );
  if (mayWithdraw(caller, proposal)) return;
  const whose = `Proposal ${proposal.id} is ${proposal.proposer.name}'s.`;
  throw new Refusal('forbidden', `${whose} Ask them or an admin to withdraw it.`);
}

export function withdrawProposal(
  writer: Writer,
  caller: Caller,
  proposal: Proposal,
): Promise<Proposal> {
  authorizeWithdrawal(caller, proposal);
  return closeProposal(writer, caller, proposal, { state: 'withdrawn' });
}

const AUDIT_ACTIONS: Record<ProposalState, string> = {
  open: 'proposal.open',
  merged: 'proposal.merge',
  failed: 'proposal.fail',
  rejected: 'proposal.reject',
  withdrawn: 'proposal.withdraw',
};

/** One entry a changed version, so that the trail can be read by subject. */
export function auditProposal(
  writer: Writer,
  actor: Actor,
  was: ProposalState | null,
  { id, state, changes, commit }: Proposal,
): Promise<void> {
  return writer.audit(
    changes.map(({ action, subject, version, breakingReason }) => ({
      actor,
      action: AUDIT_ACTIONS[state],
      subject,
      proposalId: id,
      before: was === null ? null : { state: was },
      after: { state, action, version, breakingReason, commit },
    })),
  );
}

async function checkQuota(writer: Writer, caller: Caller): Promise<void> {
  const most = caller.maxOpenProposals;
  if (most === undefined || (await writer.countOpenProposals(caller)) < most) return;
  throw new Refusal(
    'too-many-proposals',
    `${caller.name} has ${most} open proposals, which is the limit. Have some reviewed, or withdraw them.`,
    { retryAfterSeconds: 60 },
  );
}

function titleOf({ kind, changes }: ProposalDraft): string {
  const [first] = changes;
  const retired = changes.filter(({ action }) => action === 'retire').length;
  const contracts = (count: number): string => `${count} ${count === 1 ? 'contract' : 'contracts'}`;
  if (retired > 0 && changes.length === 1) return `Retire contract ${first?.subject}`;
  if (retired > 0 && retired === changes.length) return `Retire ${contracts(retired)}`;
  if (retired > 0) return `Add ${contracts(changes.length - retired)}, retire ${retired}`;
  const isOneSubject = subjectsOf({ changes }).length === 1;
  if (kind === 'batch' && isOneSubject) return `Undelete contract ${first?.subject}`;
  if (kind === 'batch' || first === undefined) return `Add ${changes.length} contracts`;
  if (kind === 'delete-subject') return `Delete contract ${first.subject}`;
  return `${kind === 'add' ? 'Add' : 'Delete'} contract ${nameOf(first)}`;
}
