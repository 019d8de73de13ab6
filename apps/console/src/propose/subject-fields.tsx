import type { VNode } from 'preact';
import type { SchemaType } from '#libs/client';
import { FORMATS } from '../core/wording.js';
import { Field, focusAtOnce, Select } from '../ui/field.js';
import type { Draft } from './draft.js';
import type { Editing } from './use-edits.js';
import type { SubjectFacts } from './use-subject.js';

interface Props {
  draft: Draft;
  edit: Editing['edit'];
  facts: SubjectFacts | undefined;
}

export function SubjectFields({ draft, edit, facts }: Props): VNode {
  const { similar = [], pending = [] } = facts ?? {};
  return (
    <div class="fields">
      <Field
        label="Subject"
        placeholder="orders-value, or :.context:name"
        type="text"
        list="similar-subjects"
        value={draft.subject}
        onChange={(subject) => edit({ subject, supersedes: null })}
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
      {pending.length > 0 && (
        <Select
          label="Supersedes"
          value={draft.supersedes}
          options={[
            [null, 'Nothing'],
            ...pending.map((version) => [version, `Pending v${version}`] as const),
          ]}
          onChange={(supersedes) => edit({ supersedes })}
        />
      )}
    </div>
  );
}
