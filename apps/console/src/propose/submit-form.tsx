import type { VNode } from 'preact';
import type { CheckResult } from '#libs/client';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { mayPropose } from '../core/grants.js';
import { navigate } from '../core/router.js';
import { useSession } from '../core/session.js';
import type { Load } from '../core/use-load.js';
import { useTask } from '../core/use-task.js';
import { TextArea } from '../ui/field.js';
import { isError } from '../ui/findings.js';
import { Failure } from '../ui/states.js';
import { submissionOf, type Draft } from './draft.js';
import type { Editing } from './use-edits.js';
import type { SubjectFacts } from './use-subject.js';

interface Props {
  draft: Draft;
  editing: Editing;
  check: Load<CheckResult | null>;
  facts: Load<SubjectFacts>;
}

export function SubmitForm({ draft, editing: { edit, reset }, check, facts }: Props): VNode {
  const { grants } = useSession();
  const task = useTask();
  const isReviewed = facts.value?.isReviewed ?? true;
  const { ok, unchanged, findings = [] } = check.value ?? {};
  const breaks = findings.some((finding) => isError(finding) && finding.breaks.length > 0);
  const isAllowed = draft.subject === '' || mayPropose(grants, draft.subject);
  const isReady = ok && !unchanged && !check.busy && !facts.busy && !task.running;

  function submit(event: Event): void {
    event.preventDefault();
    task.run(async () => {
      const { subject, version, state, proposal } = await client.submit(submissionOf(draft));
      reset();
      navigate(
        state === 'pending' && proposal ? to.proposal(proposal.id) : to.contract(subject, version),
      );
    });
  }
  if (!isAllowed) return <p class="muted">You may check this subject, but not propose to it.</p>;
  return (
    <form class="stack" onSubmit={submit}>
      {((breaks && isReviewed) || draft.breakingReason !== '') && (
        <TextArea
          label="Reason for a deliberate break"
          placeholder="With a reason, the break goes to review, marked as such"
          value={draft.breakingReason}
          onChange={(breakingReason) => edit({ breakingReason })}
        />
      )}
      <TextArea
        label="Description"
        placeholder="What changes, and why"
        value={draft.description}
        onChange={(description) => edit({ description })}
      />
      {draft.supersedes !== null && (
        <p class="muted">This withdraws the whole proposal of pending v{draft.supersedes}.</p>
      )}
      {task.error && <Failure error={task.error} />}
      <button class="button primary" disabled={!isReady}>
        {isReviewed ? 'Submit for review' : 'Publish without review'}
      </button>
    </form>
  );
}
