import type { VNode } from 'preact';
import type { ProposalDetails } from '#libs/client';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { mayPropose } from '../core/grants.js';
import { useSession } from '../core/session.js';
import type { Task } from '../core/use-task.js';
import { Action } from '../ui/action.js';
import { isError } from '../ui/findings.js';
import { PullLink } from '../ui/names.js';

/** What this person can do with a proposal: the server lists it in `actions`. */
export function Decisions({ proposal, task }: { proposal: ProposalDetails; task: Task }): VNode {
  const { id, state, url, actions, findings } = proposal;
  const { review } = useSession();
  const doing = (action: (typeof actions)[number]): { disabled: boolean; onAct: () => void } => ({
    disabled: task.running,
    onAct: () => task.run(() => client[action](id)),
  });
  return (
    <>
      <Revise {...proposal} />
      {actions.includes('withdraw') && (
        <Action
          label="Withdraw"
          warning="This is final. The change can be submitted again, as a new proposal."
          {...doing('withdraw')}
        />
      )}
      {actions.includes('reject') && (
        <Action
          label="Reject"
          look="danger"
          warning="The proposal is closed, and what is served stays as it is."
          {...doing('reject')}
        />
      )}
      {actions.includes('approve') && !findings.some(isError) && (
        <Action label="Approve" look="primary" warning={riskOf(proposal)} {...doing('approve')} />
      )}
      {review === 'github' && state === 'open' && url === null && (
        <span class="muted">Waiting for its pull request…</span>
      )}
      {state === 'open' && <PullLink class="button primary" url={url} />}
    </>
  );
}

function riskOf({ breakingReason, changes }: ProposalDetails): string | undefined {
  if (breakingReason) return "This breaks the contract's consumers, on purpose.";
  if (changes.some(({ action }) => action === 'delete'))
    return 'What it deletes stops being served.';
  return undefined;
}

/** Opens a lone addition in the editor. A pending one is then replaced, which withdraws it. */
function Revise({ state, changes, actions }: ProposalDetails): VNode | null {
  const { grants } = useSession();
  const [only] = changes;
  if (state === 'merged' || changes.length > 1 || only?.action !== 'add') return null;
  if (!mayPropose(grants, only.subject)) return null;
  if (state === 'open' && !actions.includes('withdraw')) return null;
  return (
    <a class="button" href={to.propose(only.subject, only.version)}>
      Revise
    </a>
  );
}
