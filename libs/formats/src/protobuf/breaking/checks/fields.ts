import { covers, shapeOf, type Field, type Message } from '../../model/index.js';
import { EVERY_CATEGORY, WIRE_AND_JSON, type Check, type Lone, type Note } from '../check.js';
import { fieldKey, fieldLabel } from '../notes.js';
import { defaultChanged } from './field-defaults.js';
import { hasRequiredLabel, labelChanged } from './field-labels.js';
import { nameChanged } from './field-names.js';
import { FIELD_OPTION_CHECKS } from './field-options.js';
import { typeChanged } from './field-types.js';
import { removalAdvice } from './reserved.js';

type LoneField = Lone<Field, Message>;

/** For a field or an extension that both versions have under one number. */
export const FIELD_CHECKS = [
  typeChanged,
  nameChanged,
  labelChanged,
  defaultChanged,
  ...FIELD_OPTION_CHECKS,
];

function inLastingOneof({ element: { oneof }, parent }: LoneField): boolean {
  return oneof !== undefined && parent.before.oneofs.has(oneof) && parent.after.oneofs.has(oneof);
}

function removedFieldNote(removed: LoneField): Note {
  const { element: field, parent } = removed;
  const keep = `Put ${field.name} = ${field.number} back, and mark it \`[deprecated = true]\` instead.`;
  const advice = removalAdvice(field, [field.name], parent.after, keep);
  const note = {
    cause: `${fieldKey(field)}:removed`,
    at: advice.at,
    message: `${fieldLabel(field)} (${shapeOf(field)}) ${advice.event}.`,
    fix: advice.fix,
  };
  if (advice.at !== parent.after) return note;
  if (field.cardinality === 'required') {
    const fix = `${keep} Earlier readers refuse data without a required field, reserved or not.`;
    return { ...note, fix };
  }
  if (inLastingOneof(removed)) {
    const fix = `${keep} Confluent's rules let no field leave oneof ${field.oneof}, reserved or not.`;
    return { ...note, fix };
  }
  return note;
}

export const fieldRemoved: Check<LoneField> = {
  change: 'A field is removed or renumbered',
  reason:
    'Unless its number and name are reserved, a later field can take them and misread old data.',
  rules: [
    {
      id: 'FIELD_NO_DELETE_UNLESS_NUMBER_RESERVED',
      breaks: WIRE_AND_JSON,
      when: ({ element, parent }) => !covers(parent.after.reserved.numbers, element.number),
    },
    {
      id: 'MESSAGE_SAME_REQUIRED_FIELDS',
      breaks: EVERY_CATEGORY,
      when: ({ element }) => hasRequiredLabel(element),
    },
    {
      id: 'FIELD_NO_DELETE_UNLESS_NAME_RESERVED',
      breaks: ['json'],
      when: ({ element, parent }) => !parent.after.reserved.names.has(element.name),
    },
    { id: 'FIELD_NO_DELETE', breaks: ['source'] },
    {
      id: 'REQUIRED_FIELD_REMOVED',
      breaks: ['confluent'],
      when: ({ element }) => hasRequiredLabel(element),
    },
    {
      id: 'ONEOF_FIELD_REMOVED',
      breaks: ['confluent'],
      direction: 'backward',
      when: inLastingOneof,
    },
  ],
  explain: removedFieldNote,
};

const requiredFieldAdded: Check<LoneField> = {
  change: 'A `required` field is added',
  reason: 'No earlier data has it, so none of it parses.',
  when: ({ element }) => hasRequiredLabel(element),
  rules: [
    { id: 'MESSAGE_SAME_REQUIRED_FIELDS', breaks: EVERY_CATEGORY },
    { id: 'REQUIRED_FIELD_ADDED', breaks: ['confluent'] },
  ],
  explain: ({ element }) => ({
    cause: `${fieldKey(element)}:required`,
    at: element,
    message: `${fieldLabel(element)} is new and required, so earlier data no longer parses.`,
    fix: `Declare ${element.name} as \`optional\`.`,
  }),
};

const oneofFieldAdded: Check<LoneField> = {
  change: 'A field is added to a oneof',
  reason: 'A reader of the earlier version takes the oneof for unset.',
  when: inLastingOneof,
  rules: [{ id: 'ONEOF_FIELD_REMOVED', breaks: ['confluent'], direction: 'forward' }],
  explain: ({ element }) => ({
    cause: `${fieldKey(element)}:added to ${element.oneof}`,
    at: element,
    message: `${fieldLabel(element)} is new in oneof ${element.oneof}, so readers of the earlier version take the oneof for unset, which forward compatibility forbids.`,
    fix: `Declare ${element.name} outside the oneof, or set the subject's compatibility to BACKWARD.`,
  }),
};

export const ADDED_FIELD_CHECKS = [requiredFieldAdded, oneofFieldAdded];
