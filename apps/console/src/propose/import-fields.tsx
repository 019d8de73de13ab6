import type { VNode } from 'preact';
import { Field } from '../ui/field.js';
import { Icon } from '../ui/icon.js';
import type { Draft, DraftReference } from './draft.js';
import type { Editing } from './use-edits.js';

export function ImportFields({ draft, edit }: { draft: Draft; edit: Editing['edit'] }): VNode {
  const { path, references } = draft;
  const set = (references: DraftReference[]): void => edit({ references });
  return (
    <details class="card">
      <summary>
        Path and references{' '}
        {references.length > 0 && <span class="count">{references.length}</span>}
      </summary>
      <div class="stack padded">
        <Field
          label="The path that others import it by"
          placeholder="The subject"
          value={path}
          onChange={(path) => edit({ path })}
        />
        <p class="muted">An import with no reference gets the latest contract that has its path.</p>
        {references.map((reference, index) => (
          <ReferenceFields
            reference={reference}
            change={(change) => set(references.with(index, { ...reference, ...change }))}
            remove={() => set(references.toSpliced(index, 1))}
          />
        ))}
        <div>
          <button
            class="button"
            onClick={() => set([...references, { name: '', subject: '', version: '' }])}
          >
            <Icon name="plus" />
            Add a reference
          </button>
        </div>
      </div>
    </details>
  );
}

interface ReferenceProps {
  reference: DraftReference;
  change: (change: Partial<DraftReference>) => void;
  remove: () => void;
}

function ReferenceFields({ reference, change, remove }: ReferenceProps): VNode {
  const { name, subject, version } = reference;
  return (
    <div class="fields">
      <Field label="Imported as" value={name} onChange={(name) => change({ name })} />
      <Field label="From subject" value={subject} onChange={(subject) => change({ subject })} />
      <Field
        label="Version"
        placeholder="latest"
        value={version}
        onChange={(typed) => change({ version: typed.replace(/\D/g, '') })}
      />
      <button class="button" onClick={remove}>
        Remove
      </button>
    </div>
  );
}
