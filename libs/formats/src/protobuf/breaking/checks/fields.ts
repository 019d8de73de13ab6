import { covers, memberNamed, shapeOf, type Field, type Message } from '../../model/index.js';
import { EVERY_CATEGORY, WIRE_AND_JSON, type Check, type Lone, type Note } from '../check.js';
import { fieldKey, fieldLabel } from '../notes.js';
import { defaultChanged } from './field-defaults.js';
import { hasRequiredLabel, labelChanged } from './field-labels.js';
import { nameChanged } from './field-names.js';
import { FIELD_OPTION_CHECKS } from './field-options.js';
import { typeChanged } from './field-types.js';
import { putBack, removalAdvice } from './reserved.js';

type LoneField = Lone<Field, Message>;

/** For a field or an extension that both versions have under one number. */
export const FIELD_CHECKS = [
  typeChanged,
  nameChanged,
  labelChanged,
  defaultChanged,
  ...FIELD_OPTION_CHECKS,
];

/** A oneof lasts while the other version has its name or any of its field numbers. */
function inLastingOneof({ element, parent: { before, after } }: LoneField): boolean {
  if (element.oneof === undefined) return false;
  const [own, other] = before.fields.has(element.number) ? [before, after] : [after, before];
  const members = own.oneofs.get(element.oneof) ?? [];
  return other.oneofs.has(element.oneof) || members.some(({ number }) => other.fields.has(number));
}

/** Why reserving the field would not be enough. */
function obstacleTo(removed: LoneField): string | undefined {
  const { cardinality, oneof } = removed.element;
  if (cardinality === 'required') return 'Earlier readers refuse data that lacks a required field.';
  return inLastingOneof(removed)
    ? `Confluent's rules let no field leave oneof ${oneof}.`
    : undefined;
}

function removedFieldNote(removed: LoneField): Note {
  const { element: field, parent } = removed;
  const { event, at, fix } = removalAdvice(field, parent.after);
  const obstacle = at === parent.after ? obstacleTo(removed) : undefined;
  const lastResort = fix ? ` If you break that on purpose: ${fix}` : '';
  return {
    cause: `${fieldKey(field)}:removed`,
    at,
    message: `${fieldLabel(field)} (${shapeOf(field)}) ${event}.`,
    fix: obstacle ? `${putBack(field)} ${obstacle}${lastResort}` : (fix ?? putBack(field)),
  };
}

/** A field that looks new may be one that was renumbered, which is then the cause. */
function renumberingNote({ element, parent }: LoneField): Note | undefined {
  const earlier = parent.before.fields.get(memberNamed(parent.before, element.name)?.number ?? 0);
  if (!earlier || parent.after.fields.has(earlier.number)) return undefined;
  return removedFieldNote({ element: earlier, parent });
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
  explain: ({ element, parent }) =>
    renumberingNote({ element, parent }) ?? {
      cause: `${fieldKey(element)}:required`,
      at: element,
      message: `${fieldLabel(element)} is new and required, so earlier data no longer parses.`,
      fix: `Declare ${element.name} as \`optional\`.`,
    },
};

const oneofFieldAdded: Check<LoneField> = {
  change: 'A field is added to a oneof',
  reason: 'A reader of the earlier version takes the oneof for unset.',
  when: inLastingOneof,
  rules: [{ id: 'ONEOF_FIELD_REMOVED', breaks: ['confluent'], direction: 'forward' }],
  explain: ({ element, parent }) =>
    renumberingNote({ element, parent }) ?? {
      cause: `${fieldKey(element)}:added to ${element.oneof}`,
      at: element,
      message: `${fieldLabel(element)} is new in oneof ${element.oneof}, so readers of the earlier version take the oneof for unset, which forward compatibility forbids.`,
      fix: `Declare ${element.name} outside the oneof, or set the subject's compatibility to BACKWARD.`,
    },
};

export const ADDED_FIELD_CHECKS = [requiredFieldAdded, oneofFieldAdded];
