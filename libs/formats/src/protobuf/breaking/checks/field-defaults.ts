import { defaultLiteral } from '../../meaning/fields.js';
import { memberNamed, type Field } from '../../model/index.js';
import { unescape } from '../../syntax/strings.js';
import { both, differ, EVERY_CATEGORY, type Check, type Note, type Pair } from '../check.js';
import { fieldKey, fieldLabel } from '../notes.js';
import { changesType, holdsMessage, typeNote } from './field-types.js';

/** A string or bytes as Latin-1 text; every other kind as a number. */
type Value = string | number | bigint;

const WORDS: Record<string, Value> = { true: 1n, false: 0n, inf: Infinity, '-inf': -Infinity };

/** The default as protoc records it. Without one, an enum field reads as the first value. */
function defaultText({ descriptor, type, kind }: Field): string {
  if (descriptor.defaultValue !== undefined) return descriptor.defaultValue;
  if (type?.kind === 'enum') return type.values.values().next().value?.name ?? '';
  if (kind === 'string' || kind === 'bytes') return '';
  return kind === 'bool' ? 'false' : '0';
}

function defaultValue(field: Field): Value {
  const text = defaultText(field);
  if (field.type?.kind === 'enum') return memberNamed(field.type, text)?.number ?? 0;
  if (field.kind === 'string') return Buffer.from(text).toString('latin1');
  if (field.kind === 'bytes') return unescape(text).toString('latin1');
  if (field.kind === 'float') return Math.fround(Number(WORDS[text] ?? text));
  return WORDS[text] ?? (field.kind === 'double' ? Number(text) : BigInt(text));
}

/** Equal for equal values, whatever their kinds. The zero of every kind is one value. */
function comparable(value: Value): string {
  if (typeof value === 'string') return value === '' ? '0' : `"${value}`;
  return String(Number.isInteger(value) ? BigInt(value) : value);
}

function changesDefault(fields: Pair<Field>): boolean {
  if (both(fields, ({ descriptor, type }) => descriptor.defaultValue === undefined && !type)) {
    return false;
  }
  if (!both(fields, (field) => field.cardinality !== 'repeated' && !holdsMessage(field))) {
    return false;
  }
  // A double that replaces a float need only agree as far as a float can tell.
  const floating = both(fields, ({ kind }) => kind === 'float' || kind === 'double');
  const narrow = floating && differ(fields, ({ kind }) => kind);
  return differ(fields, (field) => {
    const value = defaultValue(field);
    return comparable(narrow ? Math.fround(Number(value)) : value);
  });
}

function literal(field: Field): string {
  return defaultLiteral({ ...field.descriptor, defaultValue: defaultText(field) }) ?? '';
}

/** An enum's default is its number, which can change under the same name. */
function shown(field: Field): string {
  return field.type ? `${literal(field)} = ${defaultValue(field)}` : literal(field);
}

function defaultNote(fields: Pair<Field>): Note {
  const { before, after } = fields;
  const [from, to] = [shown(before), shown(after)];
  if (after.type && both(fields, ({ descriptor }) => descriptor.defaultValue === undefined)) {
    return {
      cause: `${after.type.fullName}:first:${from}>${to}`,
      at: after.type,
      message: `The first value of ${after.type.fullName}, which its unset fields read as, changed from ${from} to ${to}.`,
      fix: `Keep \`${from};\` first in ${after.type.localName}.`,
    };
  }
  return {
    cause: `${fieldKey(after)}:default:${from}>${to}`,
    at: after,
    message: `${fieldLabel(after)} changed its default from ${from} to ${to}.`,
    fix:
      before.descriptor.defaultValue === undefined
        ? `Remove the default of ${after.name}.`
        : `Keep \`[default = ${literal(before)}]\` on ${after.name}.`,
  };
}

export const defaultChanged: Check<Pair<Field>> = {
  change: 'A field changes its default, or its closed enum its first value',
  reason: 'The same data reads as another value wherever the field is unset.',
  when: changesDefault,
  rules: [{ id: 'FIELD_SAME_DEFAULT', breaks: EVERY_CATEGORY }],
  explain: (fields) => (changesType(fields) ? typeNote(fields) : defaultNote(fields)),
};
