import { can, reachOf, type Caller, type Permission } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { loadProposal, subjectsOf } from '../model/loading.js';
import type { Proposal } from '../model/types.js';
import type { LocalReview, ProposalQuery, Store } from '../model/ports.js';
import type { ProposalDetails } from '../model/review-types.js';
import type { ProposalDetailsLoader } from './proposal-details.js';
import { NOTHING_SERVED, withholdReferences } from './served-changes.js';
import {
  authorizeProposal,
  authorizeWithdrawal,
  isOwn,
  lockProposal,
  mayWithdraw,
  withdrawProposal,
} from './transitions.js';

export type Decision = 'approve' | 'reject';

export interface ProposalWithActions extends ProposalDetails {
  /** What the caller may do with it now. */
  actions: (Decision | 'withdraw')[];
}

const WITHHELD = { text: '', diff: '', additions: [], findings: [], served: NOTHING_SERVED };

/** Proposals as their authors and reviewers see them. */
export class Proposals {
  constructor(
    private readonly store: Store,
    private readonly detailsLoader: ProposalDetailsLoader,
  ) {}

  list(caller: Caller, query: Omit<ProposalQuery, 'reach'>): Promise<Proposal[]> {
    return this.store.reader.proposals({ ...query, reach: reachOf(caller, 'read') });
  }

  async get(caller: Caller, id: number, permission: Permission = 'read'): Promise<Proposal> {
    const proposal = await loadProposal(this.store.reader, id);
    authorizeProposal(caller, permission, proposal);
    return proposal;
  }

  async details(
    caller: Caller,
    id: number,
    host: LocalReview | undefined,
  ): Promise<ProposalWithActions> {
    const details = await this.detailsLoader.of(await this.get(caller, id));
    const { proposal } = details;
    const changes = details.changes.map((change) => ({
      ...change,
      served: withholdReferences(change.served, (subject) => can(caller, 'read', subject)),
      ...(change.disabled && !can(caller, 'administer', change.subject) && WITHHELD),
      importers: change.importers.filter(({ subject }) => can(caller, 'read', subject)),
    }));
    const actions: ProposalWithActions['actions'] = [];
    if (proposal.state === 'open') {
      const mayReview = subjectsOf(proposal).every((subject) => can(caller, 'review', subject));
      if (host && mayReview && !isOwn(caller, proposal)) actions.push('approve', 'reject');
      if (mayWithdraw(caller, proposal)) actions.push('withdraw');
    }
    return { ...details, changes, actions };
  }

  async withdraw(caller: Caller, id: number): Promise<Proposal> {
    const found = await this.get(caller, id);
    authorizeWithdrawal(caller, found);
    return this.store.transaction(async (writer) => {
      const proposal = await lockProposal(writer, found);
      if (proposal.state === 'withdrawn') return proposal;
      if (proposal.state !== 'open') throw alreadyDecided(proposal);
      return withdrawProposal(writer, caller, proposal);
    });
  }

  /** `host` is undefined where review happens on GitHub. Repeating a decision is harmless. */
  async decide(
    caller: Caller,
    id: number,
    decision: Decision,
    host: LocalReview | undefined,
  ): Promise<Proposal> {
    let proposal = await this.get(caller, id, 'review');
    if (host === undefined) throw reviewedElsewhere(proposal);
    if (isOwn(caller, proposal)) {
      throw new Refusal('forbidden', `Proposal ${id} is your own. Ask another reviewer.`);
    }
    if (proposal.state === 'open') {
      await host[decision](id, { id: caller.id, name: caller.name });
      proposal = await loadProposal(this.store.reader, id);
    }
    if (proposal.state === (decision === 'approve' ? 'merged' : 'rejected')) return proposal;
    throw alreadyDecided(proposal);
  }
}

function alreadyDecided({ id, state, findings }: Proposal): Refusal {
  return new Refusal(
    'wrong-state',
    `Proposal ${id} is ${state}, so it cannot be decided again. Submit a new one.`,
    { findings: findings.length > 0 ? findings : undefined, facts: { state } },
  );
}

function reviewedElsewhere({ id, pull }: Proposal): Refusal {
  const url = pull?.url ?? null;
  const where = url === null ? 'its pull request, which will open shortly' : url;
  const message = `Proposal ${id} is reviewed on GitHub: merge or close ${where}`;
  return new Refusal('review-elsewhere', message, { facts: { url } });
}
