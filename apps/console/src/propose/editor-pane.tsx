import type { RefObject, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Contract, Finding } from '#libs/client';
import { useListener } from '../core/use-listener.js';
import { asError, useLoad } from '../core/use-load.js';
import { Icon } from '../ui/icon.js';
import { Failure, Loading } from '../ui/states.js';
import { editsFrom, type Draft } from './draft.js';
import type { Editor } from './editor/editor.js';
import type { Editing } from './use-edits.js';

interface Props {
  draft: Draft;
  editing: Editing;
  base: Contract | undefined;
  /** The text to start from is known. */
  isReady: boolean;
  /** Undefined while they are those of an earlier text. */
  findings: Finding[] | undefined;
  editor: RefObject<Editor | null>;
}

export function EditorPane(props: Props): VNode {
  const { draft, editing, base, isReady } = props;
  const picker = useRef<HTMLInputElement>(null);
  const [fault, setFault] = useState<Error>();
  const code = useLoad(() => import('./editor/editor.js'), []);
  function open(file: File | undefined): void {
    if (file === undefined) return;
    setFault(undefined);
    editsFrom(file, draft.subject).then(editing.edit, (thrown) => setFault(asError(thrown)));
  }
  useDrop(open);
  return (
    <section class="card" aria-label="Editor">
      <div class="card-head">
        <span class="muted">
          {base ? `From v${base.version}, ${base.semver}` : 'A new contract'}. Type, or drop a file.
        </span>
        <span class="row">
          {editing.edits.schema !== undefined && (
            <button class="button quiet" onClick={editing.reset}>
              Start over
            </button>
          )}
          <button class="button quiet" onClick={() => picker.current?.click()}>
            <Icon name="file" />
            Open a file
          </button>
        </span>
        <input
          type="file"
          hidden
          ref={picker}
          onChange={({ currentTarget }) => {
            open(currentTarget.files?.[0]);
            currentTarget.value = '';
          }}
        />
      </div>
      {fault && <Failure error={fault} />}
      {code.error && <Failure error={code.error} retry={() => location.reload()} />}
      <div class="editor">
        {code.value && isReady ? (
          <Mounted {...props} create={code.value.createEditor} />
        ) : (
          <Loading />
        )}
      </div>
    </section>
  );
}

type Create = typeof import('./editor/editor.js').createEditor;

function Mounted({ draft, editing, findings, editor, create }: Props & { create: Create }): VNode {
  const host = useRef<HTMLDivElement>(null);
  const newest = useRef(editing);
  newest.current = editing;
  useLayoutEffect(() => {
    const created =
      host.current && create(host.current, (schema) => newest.current.edit({ schema }));
    editor.current = created;
    return () => created?.destroy();
  }, []);
  useLayoutEffect(() => editor.current?.setLanguage(draft.schemaType), [draft.schemaType]);
  useLayoutEffect(() => editor.current?.setText(draft.schema), [draft.schema]);
  useLayoutEffect(() => findings && editor.current?.mark(findings), [JSON.stringify(findings)]);
  return <div ref={host} />;
}

/** A file may be dropped anywhere on the page, which the browser would otherwise leave to show it. */
function useDrop(open: (file: File | undefined) => void): void {
  useListener(window, 'dragover', (event: DragEvent) => {
    if (event.dataTransfer?.types.includes('Files')) event.preventDefault();
  });
  useListener(window, 'drop', (event: DragEvent) => {
    const file = event.dataTransfer?.files[0];
    if (file) event.preventDefault();
    open(file);
  });
}
