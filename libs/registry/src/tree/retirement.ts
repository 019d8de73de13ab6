import type { Finding } from '#libs/formats';
import { waiversFor, type Grades } from '../checks/grading.js';
import { underReview, type Plan } from '../compile/plan.js';
import { can, type Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { warning } from '../model/findings.js';
import { findProposal, loadContracts, subjectsOf } from '../model/loading.js';
import type { Reader } from '../model/ports.js';
import { LATEST } from '../model/selector.js';
import { nameOf } from '../model/subject.js';
import type { Contract, Proposal } from '../model/types.js';
import {
  isLeaving,
  isPublished,
  type VersionEntry,
  type VersionHistory,
} from '../model/version-history.js';
import type { Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { ProposalOptions } from '../publish/request.js';
import { requireEntry } from '../reading/missing.js';

/** A subject that is to leave the current tree. */
export interface Retirement {
  latest: VersionEntry;
  row: Contract;
  history: VersionHistory;
  policy: Policy;
  breakingReason: string | undefined;
  /** The breaks that are let through. */
  waivers: readonly string[] | 'all';
}

/** Its `row` holds the findings of the retirement, not those of the version. */
export type CheckedRetirement = Retirement & Pick<Grades, 'waived'>;

export interface Retiring {
  retirements: Retirement[];
  /** The latest versions of the subjects that an open proposal retires already. */
  awaited: VersionEntry[];
}

/** A subject that is retired already needs nothing more, which makes a retry harmless. */
export async function prepareRetirements(
  reader: Reader,
  policies: Policies,
  { superseded }: Plan,
  { retire = [], breakingReason, pull }: ProposalOptions,
): Promise<Retiring> {
  if (retire.length === 0) return { retirements: [], awaited: [] };
  const state = await policies.stateOf(reader, retire);
  // A pull request that has changed replaces its own earlier proposal.
  const earlier = pull ? await reader.proposals({ pullNumber: pull.number }) : [];
  const histories = state.histories.without([...superseded, ...earlier].map(({ id }) => id));
  const policyOf = pull ? underReview(state.policyOf) : state.policyOf;
  const entries: VersionEntry[] = [];
  for (const history of histories.all) {
    // A disabled version counts: if it lay above the retired one, the subject would not be retired.
    const latest =
      history.entries.findLast(isPublished) ?? (await requireEntry(reader, history, LATEST));
    if (isLeaving(latest)) {
      const message = `Proposal ${latest.open?.proposalId} would delete ${nameOf(latest)}.`;
      throw new Refusal('wrong-state', `${message} Have it decided, or withdraw it.`);
    }
    if (!history.retired) entries.push(latest);
  }
  const free = entries.filter(({ open }) => open === null);
  const contractOf = await loadContracts(reader, free);
  const retirements = free.map((latest): Retirement => {
    const [history, policy] = [histories.of(latest.subject), policyOf(latest.subject)];
    const waivers = waiversFor(policy, breakingReason);
    return { latest, row: contractOf(latest), history, policy, breakingReason, waivers };
  });
  return { retirements, awaited: entries.filter(({ open }) => open !== null) };
}

export function underWay({ subject, path, open }: VersionEntry): Finding {
  const message = `Proposal ${open?.proposalId} retires "${path}" already, once it is merged.`;
  return { ...warning({ rule: 'RETIREMENT_PENDING', path, message }), subject };
}

/** Asking again gives the same proposal, so that the caller can wait for it. */
export async function proposalRetiring(
  reader: Reader,
  caller: Caller,
  awaited: readonly VersionEntry[],
): Promise<Proposal | null> {
  const [id, ...others] = new Set(awaited.map(({ open }) => open?.proposalId));
  const proposal =
    id === undefined || others.length > 0 ? undefined : await findProposal(reader, id);
  const mayRead = proposal && subjectsOf(proposal).every((subject) => can(caller, 'read', subject));
  return mayRead ? proposal : null;
}
