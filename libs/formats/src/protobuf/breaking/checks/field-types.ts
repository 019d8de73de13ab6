import { mapParts, memberNamed, namesOf, shapeOf, typeOf } from '../../model/index.js';
import type { Enum, EnumValue, Field } from '../../model/index.js';
import { both, differ, inOneGroup } from '../check.js';
import type { Check, Note, Pair } from '../check.js';
import { asWritten, fieldKey, fieldLabel, fileWideNote } from '../notes.js';
import { renameNote } from './field-names.js';

const FIXED_WIDTH = [
  ['fixed32', 'sfixed32'],
  ['fixed64', 'sfixed64'],
];
const VARINTS = ['int32', 'int64', 'uint32', 'uint64', 'bool'];
const ZIGZAGS = ['sint32', 'sint64'];

/** The kinds that can stand in for each other: in binary data, in JSON too, and for Confluent. */
const WIRE_GROUPS = [VARINTS, ZIGZAGS, ...FIXED_WIDTH];
const JSON_GROUPS = [['int32', 'uint32'], ['int64', 'uint64'], ...FIXED_WIDTH];
const CONFLUENT_GROUPS = [[...VARINTS, 'enum'], ZIGZAGS, ['string', 'bytes'], ...FIXED_WIDTH];

/** For two types as `shapeOf` writes them. */
export function readsOnTheWire(before: string, after: string): boolean {
  return inOneGroup(WIRE_GROUPS, before, after) || (before === 'string' && after === 'bytes');
}

export function changesType(fields: Pair<Field>): boolean {
  return differ(fields, ({ kind }) => kind) || differ(fields, ({ type }) => type?.fullName);
}

function staysWithin(groups: string[][], fields: Pair<Field>): boolean {
  const { before, after } = fields;
  if (!inOneGroup(groups, before.kind, after.kind)) return false;
  if (before.type?.fullName === after.type?.fullName) return true;
  return before.type?.kind === 'enum' && after.type?.kind === 'enum'
    ? isMovedEnum(before.type, after.type)
    : false;
}

/** Kept because every field of a moved enum asks. */
const verdicts = new WeakMap<Enum, WeakMap<Enum, boolean>>();

/** An enum may move to another scope if it keeps its short name and all of its values. */
function isMovedEnum(before: Enum, after: Enum): boolean {
  if (before.name !== after.name) return false;
  const known = verdicts.get(before) ?? new WeakMap<Enum, boolean>();
  const isKept = (value: EnumValue): boolean =>
    namesOf(value).every((name) => memberNamed(after, name)?.number === value.number);
  const verdict = known.get(after) ?? [...before.values.values()].every(isKept);
  verdicts.set(before, known.set(after, verdict));
  return verdict;
}

const CONFLUENT_CHANGES = [
  'FIELD_KIND_CHANGED',
  'FIELD_SCALAR_KIND_CHANGED',
  'FIELD_NAMED_TYPE_CHANGED',
] as const;
type ConfluentChange = (typeof CONFLUENT_CHANGES)[number];

/** What Confluent holds against the new type, looking no further than the names of messages. */
export function confluentChange(fields: Pair<Field>): ConfluentChange | undefined {
  const { before, after } = fields;
  const [from, to] = [mapParts(before), mapParts(after)];
  if (from && to) {
    const keys = { before: from[0], after: to[0] };
    return confluentChange(keys) ?? confluentChange({ before: from[1], after: to[1] });
  }
  if (from || to || differ(fields, holdsMessage)) return 'FIELD_KIND_CHANGED';
  if (holdsMessage(before)) {
    return differ(fields, ({ type }) => type?.localName) ? 'FIELD_NAMED_TYPE_CHANGED' : undefined;
  }
  return inOneGroup(CONFLUENT_GROUPS, before.kind, after.kind)
    ? undefined
    : 'FIELD_SCALAR_KIND_CHANGED';
}

export function holdsMessage({ type }: Field): boolean {
  return type?.kind === 'message';
}

export function typeNote(fields: Pair<Field>): Note {
  const written = asWritten(fields);
  const { before, after } = written;
  // A map's entry type is named after the field, so for buf a renamed map has another type.
  if (!differ(written, typeOf) && differ(written, ({ name }) => name)) return renameNote(written);
  const onlyEncoding =
    both(written, holdsMessage) && !differ(written, ({ type }) => type?.fullName);
  const [from, to] = [shapeOf(before), shapeOf(after)];
  return (
    (onlyEncoding ? fileWideNote(written, 'messageEncoding') : undefined) ?? {
      cause: `${fieldKey(after)}:${from}>${to}`,
      at: after,
      message: `${fieldLabel(after)} changed type from ${from} to ${to}.`,
      fix: `Keep ${before.name} = ${before.number} as \`${from}\`, and add a field with a new name and number for the \`${to}\`.`,
    }
  );
}

export const typeChanged: Check<Pair<Field>> = {
  change: 'A field changes type',
  reason: 'Data written as one type is dropped or misread as the other.',
  when: (fields) => changesType(fields) || confluentChange(fields) !== undefined,
  rules: [
    {
      id: 'FIELD_WIRE_COMPATIBLE_TYPE',
      breaks: ['wire'],
      // Any string is valid bytes, but not the other way round.
      when: (fields) =>
        !staysWithin(WIRE_GROUPS, fields) &&
        !(fields.before.kind === 'string' && fields.after.kind === 'bytes'),
    },
    {
      id: 'FIELD_WIRE_JSON_COMPATIBLE_TYPE',
      breaks: ['json'],
      when: (fields) => !staysWithin(JSON_GROUPS, fields),
    },
    { id: 'FIELD_SAME_TYPE', breaks: ['source'], when: changesType },
    ...CONFLUENT_CHANGES.map((id) => ({
      id,
      breaks: ['confluent' as const],
      when: (fields: Pair<Field>) => confluentChange(fields) === id,
    })),
  ],
  explain: typeNote,
};
