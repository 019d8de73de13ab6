import type { VNode } from 'preact';
import { useId, useRef, useState } from 'preact/hooks';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { navigate } from '../core/router.js';
import { useTask } from '../core/use-task.js';
import { TextArea } from '../ui/field.js';
import { Failure } from '../ui/states.js';

/** A button, and the form that proposes to take a subject out of the current tree. */
export function Retire({ subject }: { subject: string }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const task = useTask();
  const [description, setDescription] = useState('');
  const [breakingReason, setBreakingReason] = useState('');

  function submit(event: Event): void {
    event.preventDefault();
    task.run(async () => {
      const { id } = await client.submitAll([], { retire: [subject], description, breakingReason });
      dialog.current?.close();
      if (id !== null) navigate(to.proposal(id));
    });
  }
  return (
    <>
      <button class="button" onClick={() => dialog.current?.showModal()}>
        Retire
      </button>
      <dialog ref={dialog} aria-labelledby={titleId}>
        <form class="stack" onSubmit={submit}>
          <h2 id={titleId}>Retire this contract?</h2>
          <p>
            It leaves the tree that teams pull, and takes no new importers. Its versions and ids
            still resolve.
          </p>
          <TextArea
            label="Description"
            placeholder="Why it goes"
            value={description}
            onChange={setDescription}
          />
          <TextArea
            label="Reason for a deliberate break"
            placeholder="Needed if no other file declares its types"
            value={breakingReason}
            onChange={setBreakingReason}
          />
          {task.error && <Failure error={task.error} />}
          <div class="actions">
            <button type="button" class="button" onClick={() => dialog.current?.close()}>
              Cancel
            </button>
            <button class="button danger" disabled={task.running}>
              Propose to retire
            </button>
          </div>
        </form>
      </dialog>
    </>
  );
}
