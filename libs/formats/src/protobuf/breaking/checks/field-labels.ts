import { labelText } from '../../meaning/fields.js';
import type { Cardinality, Field } from '../../model/index.js';
import { both, differ, EVERY_CATEGORY, inOneGroup } from '../check.js';
import type { Check, Note, Pair } from '../check.js';
import { fieldKey, fieldLabel, fileWideNote, syntaxNote } from '../notes.js';
import { changesType, confluentChange, holdsMessage, typeNote } from './field-types.js';
import { oneofMoveNote } from './oneofs.js';

const SINGLE = ['implicit', 'explicit'];
const WIRE_GROUPS = [SINGLE, ['repeated', 'map']];

const DESCRIPTIONS: Record<Cardinality, string> = {
  implicit: 'a single value without presence',
  explicit: 'a single value with presence',
  required: 'required',
  repeated: 'repeated',
  map: 'a map',
};

/** buf and Confluent both go by the `required` keyword, which editions do not have. */
export function hasRequiredLabel({ descriptor }: Field): boolean {
  return descriptor.label === 'LABEL_REQUIRED';
}

/** The keyword before the field's type, if it has one. */
function writtenLabel({ cardinality, descriptor, file }: Field): string | undefined {
  return cardinality === 'map' ? undefined : labelText(descriptor, file.syntax);
}

function changesNumericLabel(fields: Pair<Field>): boolean {
  const isLabelledNumber = (field: Field): boolean =>
    writtenLabel(field) !== undefined &&
    !holdsMessage(field) &&
    !['string', 'bytes'].includes(field.kind);
  return both(fields, isLabelledNumber) && differ(fields, writtenLabel) && !confluentChange(fields);
}

function leaves(groups: string[][], { before, after }: Pair<Field>): boolean {
  return !inOneGroup(groups, before.cardinality, after.cardinality);
}

function respelledNote({ before, after }: Pair<Field>): Note {
  const { cause, fix } = syntaxNote({ before: before.file, after: after.file });
  const message = `Required fields such as ${after.fullName} changed between \`required\` and LEGACY_REQUIRED, which buf does not take for the same.`;
  return { cause: `${cause}:required`, at: after, message, fix };
}

/** Presence comes with a message type, a oneof or a file's defaults: those are then the cause. */
function deeperCause(fields: Pair<Field>): Note | undefined {
  if (differ(fields, ({ cardinality }) => cardinality === 'map')) return typeNote(fields);
  if (both(fields, ({ cardinality }) => cardinality === 'required')) return respelledNote(fields);
  if (changesType(fields) && differ(fields, ({ cardinality }) => cardinality === 'repeated')) {
    return typeNote(fields);
  }
  if (leaves([SINGLE], fields)) return undefined;
  if (differ(fields, ({ oneof }) => oneof)) return oneofMoveNote(fields);
  return differ(fields, holdsMessage) ? typeNote(fields) : fileWideNote(fields, 'fieldPresence');
}

function howToRestore({ before, after }: Pair<Field>): string {
  const label = writtenLabel(before);
  if (
    after.file.syntax === 'editions' &&
    label !== 'repeated' &&
    after.cardinality !== 'repeated'
  ) {
    return `Set \`[features.field_presence = ${hasRequiredLabel(before) ? 'LEGACY_REQUIRED' : before.features.fieldPresence}]\` on ${after.name}`;
  }
  return `Declare ${after.name} ${label ? `as \`${label}\`` : 'without a label'} again`;
}

function labelNote(fields: Pair<Field>): Note {
  const { before, after } = fields;
  return {
    cause: `${fieldKey(after)}:${before.cardinality}>${after.cardinality}`,
    at: after,
    message: `${fieldLabel(after)} was ${DESCRIPTIONS[before.cardinality]} and is now ${DESCRIPTIONS[after.cardinality]}.`,
    fix: `${howToRestore(fields)}, and add a new field if you need the other form.`,
  };
}

export const labelChanged: Check<Pair<Field>> = {
  change: 'A field changes among single, `optional`, `required`, `repeated` and map',
  reason: 'Values are lost or refused, and the accessors differ.',
  when: (fields) =>
    (differ(fields, ({ cardinality }) => cardinality) || differ(fields, hasRequiredLabel)) &&
    !both(fields, ({ parent }) => parent?.isMapEntry === true),
  rules: [
    {
      id: 'FIELD_WIRE_COMPATIBLE_CARDINALITY',
      breaks: ['wire'],
      when: (fields) => leaves(WIRE_GROUPS, fields),
    },
    {
      id: 'MESSAGE_SAME_REQUIRED_FIELDS',
      breaks: EVERY_CATEGORY,
      when: (fields) => differ(fields, hasRequiredLabel),
    },
    {
      id: 'FIELD_WIRE_JSON_COMPATIBLE_CARDINALITY',
      breaks: ['json'],
      when: (fields) => leaves([SINGLE], fields),
    },
    { id: 'FIELD_SAME_CARDINALITY', breaks: ['source'], when: (fields) => leaves([], fields) },
    { id: 'FIELD_NUMERIC_LABEL_CHANGED', breaks: ['confluent'], when: changesNumericLabel },
  ],
  explain: (fields) => deeperCause(fields) ?? labelNote(fields),
};
