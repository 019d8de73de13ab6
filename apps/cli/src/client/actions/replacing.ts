import type { BatchCheckResult, Change, ContractsClient, Proposal, Submission } from '#libs/client';
import { Failure } from '../shell/failures.js';

export interface ReplaceOptions {
  replace?: boolean;
  replaceProposal?: number[];
}

type Check = (submissions: Submission[]) => Promise<BatchCheckResult>;

export interface Replacement {
  submissions: Submission[];
  replaced: number[];
}

/** Marks the submissions so that earlier proposals are withdrawn in the same transaction. */
export async function replacing(
  client: ContractsClient,
  submissions: Submission[],
  { replace, replaceProposal = [] }: ReplaceOptions,
  check: Check,
): Promise<Replacement> {
  const named = await Promise.all(replaceProposal.map((id) => client.proposal(id)));
  const own = replace ? await ownProposals(client, submissions) : [];
  const open = new Map(
    [...named, ...own].flatMap((one) => (one.state === 'open' ? [[one.id, one]] : [])),
  );
  const outdated =
    open.size === 0 ? [] : await outdatedAmong([...open.values()], check, submissions);
  const supersedes = versionsToSupersede(outdated, submissions);
  return {
    submissions: submissions.map((one) => ({ ...one, supersedes: supersedes.get(one.subject) })),
    replaced: outdated.map(({ id }) => id),
  };
}

/** The caller's open proposals that add files of this tree, and no others but followers. */
async function ownProposals(
  client: ContractsClient,
  submissions: Submission[],
): Promise<Proposal[]> {
  const subjects = new Set(submissions.map(({ subject }) => subject));
  const [{ name }, open] = await Promise.all([
    client.session(),
    client.proposals({ state: 'open' }).all(),
  ]);
  const isOfTree = ({ action, subject }: Change): boolean =>
    action === 'add' && subjects.has(subject);
  return open.filter(
    ({ proposer, changes }) =>
      proposer === name &&
      changes.some(isOfTree) &&
      changes.every((change) => isOfTree(change) || change.follows || change.action === 'retire'),
  );
}

/** While the tree is just what is proposed, its pull request stays, and the reviews on it. */
async function outdatedAmong(
  proposals: Proposal[],
  check: Check,
  submissions: Submission[],
): Promise<Proposal[]> {
  const { contracts } = await check(submissions);
  const held = new Map(contracts.map(({ subject, version }) => [subject, version]));
  const isStillWanted = ({ action, subject, version, follows }: Change): boolean =>
    held.get(subject) === version || (!held.has(subject) && (!!follows || action === 'retire'));
  const isCurrent =
    contracts.every(({ unchanged }) => unchanged) &&
    proposals.every(({ changes }) => changes.every(isStillWanted));
  return isCurrent ? [] : proposals;
}

/** A file names one version, so each proposal needs a file of its own. Small ones choose first. */
function versionsToSupersede(
  proposals: Proposal[],
  submissions: Submission[],
): Map<string, number> {
  const free = new Set(submissions.map(({ subject }) => subject));
  const chosen = proposals
    .toSorted((a, b) => a.changes.length - b.changes.length)
    .map(({ id, changes }) => {
      const change = changes.find(
        ({ action, subject }) => action === 'add' && free.delete(subject),
      );
      if (change !== undefined) return [change.subject, change.version] as const;
      const message = `No file of the tree is left to replace proposal ${id}.`;
      throw new Failure('not-replaceable', `${message} Withdraw it: contracts withdraw ${id}`);
    });
  return new Map(chosen);
}
