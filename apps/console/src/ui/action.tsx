import type { VNode } from 'preact';
import { useId, useRef } from 'preact/hooks';

interface Props {
  label: string;
  look?: 'primary' | 'danger';
  /** What the person must agree to first. Without it, a click acts at once. */
  warning?: string;
  disabled: boolean;
  onAct: () => void;
}

export function Action({ label, look, warning, disabled, onAct }: Props): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const classes = `button ${look ?? ''}`;
  const click = (): void => (warning ? dialog.current?.showModal() : onAct());
  function confirm(): void {
    dialog.current?.close();
    onAct();
  }
  return (
    <>
      <button class={classes} disabled={disabled} onClick={click}>
        {label}
      </button>
      {warning && (
        <dialog ref={dialog} aria-labelledby={titleId}>
          <h2 id={titleId}>{label}?</h2>
          <p>{warning}</p>
          <div class="actions">
            <button class="button" onClick={() => dialog.current?.close()}>
              Cancel
            </button>
            <button class={classes} onClick={confirm}>
              {label}
            </button>
          </div>
        </dialog>
      )}
    </>
  );
}
