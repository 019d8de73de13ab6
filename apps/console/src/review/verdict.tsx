import type { ComponentChildren, VNode } from 'preact';
import type { Change, ProposalDetails } from '#libs/client';
import { to } from '../core/addresses.js';
import { count } from '../core/wording.js';
import { useSession } from '../core/session.js';
import { useTask } from '../core/use-task.js';
import type { Tone } from '../ui/badge.js';
import { isError, tally } from '../ui/findings.js';
import { SubjectName, VersionLink } from '../ui/names.js';
import { Notice } from '../ui/notice.js';
import { Failure } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { Decisions } from './decisions.js';

interface Wording {
  tone: Tone;
  title: string;
  text: ComponentChildren;
}

type Verbs = Record<Change['action'], string>;

const WILL: Verbs = { add: 'publishes', delete: 'deletes', retire: 'retires' };
const DID: Verbs = { add: 'published', delete: 'deleted', retire: 'retired' };

/** Where a proposal stands, and what can be done about it. */
export function Verdict({ proposal }: { proposal: ProposalDetails }): VNode {
  const { review } = useSession();
  const task = useTask();
  const { state, actions, approvers } = proposal;
  const { tone, title, text } = state === 'open' ? prospectOf(proposal) : outcomeOf(proposal);
  const waits = state === 'open' && review === 'local' && !actions.includes('approve');
  return (
    <section class="verdict stack" aria-label="Verdict" aria-live="polite">
      <Notice tone={tone} title={title} actions={<Decisions proposal={proposal} task={task} />}>
        <p>
          {text} {approvers.length > 0 && `Approved by ${approvers.join(', ')}.`}{' '}
          {waits && 'It waits for a reviewer who did not propose it.'}
        </p>
      </Notice>
      {task.error && <Failure error={task.error} />}
    </section>
  );
}

function prospectOf(proposal: ProposalDetails): Wording {
  const { findings, breakingReason } = proposal;
  if (findings.some(isError)) {
    const text = 'A merge would publish nothing. Mend what is listed below and submit it again.';
    return { tone: 'bad', title: `Does not pass: ${tally(findings)}`, text };
  }
  const text = <>Merging it {effectOf(proposal, WILL)}.</>;
  if (breakingReason) return { tone: 'warn', title: 'Passes, with a deliberate break', text };
  if (findings.length > 0) return { tone: 'good', title: `Passes, with ${tally(findings)}`, text };
  return { tone: 'good', title: 'Passes every check', text };
}

function outcomeOf(proposal: ProposalDetails): Wording {
  const { state, decidedBy, decidedAt } = proposal;
  const decided = (verb: string): VNode => (
    <>
      {verb} {decidedBy && <bdi>by {decidedBy}</bdi>} {decidedAt && <Time at={decidedAt} />}.
    </>
  );
  if (state === 'merged') {
    const effect = effectOf(proposal, DID);
    const text = (
      <>
        {decided('Merged')} It {effect}.
      </>
    );
    return { tone: 'good', title: 'Merged and applied', text };
  }
  if (state === 'failed') {
    const text = (
      <>
        {decided('Merged')} What landed did not pass, and what is served is as it was. Submit a
        version that passes, and <a href={to.drift()}>repair the drift</a> to mend the repository.
        The diff below is of what was submitted.
      </>
    );
    return { tone: 'bad', title: 'Merged, but not published', text };
  }
  const verb = state === 'rejected' ? 'Rejected' : 'Withdrawn';
  return { tone: 'neutral', title: 'Closed with no change to what is served', text: decided(verb) };
}

function effectOf({ changes }: ProposalDetails, verbs: Verbs): VNode {
  const [only] = changes;
  if (only && changes.length === 1) {
    const { action, subject, semver } = only;
    return (
      <>
        {verbs[action]}{' '}
        {action === 'retire' ? <SubjectName subject={subject} /> : <VersionLink {...only} />}
        {action === 'add' && ` as ${semver}`}
      </>
    );
  }
  const parts = [...Map.groupBy(changes, ({ action }) => action)].map(
    ([action, own]) =>
      `${verbs[action]} ${count(own.length, action === 'retire' ? 'contract' : 'version')}`,
  );
  return <>{parts.join(' and ')}</>;
}
