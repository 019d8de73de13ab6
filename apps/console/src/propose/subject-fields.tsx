import type { VNode } from 'preact';
import type { SchemaType } from '#libs/client';
import { FORMATS } from '../core/wording.js';
import { Field, focusAtOnce, Select } from '../ui/field.js';
import type { Draft } from './draft.js';
import type { Editing } from './use-edits.js';

interface Props {
  draft: Draft;
  edit: Editing['edit'];
  similar: string[];
}

export function SubjectFields({ draft, edit, similar }: Props): VNode {
  return (
    <div class="fields">
      <Field
        label="Subject"
        placeholder="orders-value, or :.context:name"
        type="text"
        list="similar-subjects"
        value={draft.subject}
        onChange={(subject) => edit({ subject })}
        inputRef={draft.subject === '' ? focusAtOnce : undefined}
      />
      <datalist id="similar-subjects">
        {similar.map((subject) => (
          <option value={subject} />
        ))}
      </datalist>
      <Select
        label="Format"
        value={draft.schemaType}
        options={Object.entries(FORMATS).map(([type, { name }]) => [type as SchemaType, name])}
        onChange={(schemaType) => edit({ schemaType })}
      />
    </div>
  );
}
