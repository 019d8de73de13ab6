import { covers, namesOf, type Enum, type EnumValue } from '../../model/index.js';
import { both, differ, JSON_AND_SOURCE, WIRE_AND_JSON } from '../check.js';
import type { Check, Lone, Note, Pair } from '../check.js';
import { featureNote } from '../notes.js';
import { losesJsonSupport } from './messages.js';
import { putBack, removalAdvice } from './reserved.js';

const opennessChanged: Check<Pair<Enum>> = {
  change: 'An enum changes between open and closed',
  reason: 'Code meets unknown values in another way.',
  when: (enums) => differ(enums, ({ features }) => features.enumType),
  rules: [{ id: 'ENUM_SAME_TYPE', breaks: ['source'] }],
  explain: (enums) => featureNote(enums, 'enumType'),
};

const jsonFormatWeakened: Check<Pair<Enum>> = {
  change: 'An enum goes from full to best-effort JSON support',
  reason: 'Its JSON names may then clash.',
  when: losesJsonSupport,
  rules: [{ id: 'ENUM_SAME_JSON_FORMAT', breaks: JSON_AND_SOURCE }],
  explain: (enums) => featureNote(enums, 'jsonFormat'),
};

export const ENUM_CHECKS = [opennessChanged, jsonFormatWeakened];

const jsonNameOf = ({ name, names }: EnumValue): string => names[0]?.jsonName ?? name;
const valueKey = ({ parent, number }: EnumValue): string => `${parent.fullName}#${number}`;

export const valueRemoved: Check<Lone<EnumValue, Enum>> = {
  change: 'An enum value is removed or renumbered',
  reason:
    'Unless its number and name are reserved, a later value can take them and misread old data.',
  rules: [
    {
      id: 'ENUM_VALUE_NO_DELETE_UNLESS_NUMBER_RESERVED',
      breaks: WIRE_AND_JSON,
      when: ({ element, parent }) => !covers(parent.after.reserved.numbers, element.number),
    },
    {
      id: 'ENUM_VALUE_NO_DELETE_UNLESS_NAME_RESERVED',
      breaks: ['json'],
      when: ({ element, parent }) =>
        namesOf(element).some((name) => !parent.after.reserved.names.has(name)),
    },
    { id: 'ENUM_VALUE_NO_DELETE', breaks: ['source'] },
  ],
  explain: ({ element: value, parent }) => {
    const { event, at, fix = putBack(value) } = removalAdvice(value, parent.after);
    const message = `Value ${value.fullName} = ${value.number} ${event}.`;
    return { cause: `${valueKey(value)}:removed`, at, message, fix };
  },
};

/** A new alias is harmless; a name that is gone is not. */
function lostNames({ before, after }: Pair<EnumValue>): string[] {
  const kept = new Set(namesOf(after));
  return namesOf(before).filter((name) => !kept.has(name));
}

function changesJsonName(values: Pair<EnumValue>): boolean {
  const plain = both(values, ({ names }) => names.every(({ jsonName }) => jsonName === undefined));
  return !plain && differ(values, jsonNameOf);
}

function valueNameNote(values: Pair<EnumValue>): Note {
  const { before, after } = values;
  const lost = lostNames(values).sort();
  if (lost.length > 0) {
    const [from, to] = [lost.join(', '), namesOf(after).sort().join(', ')];
    const lines = lost.map((name) => `${name} = ${after.number};`).join(' ');
    return {
      cause: `${valueKey(after)}:name:${from}>${to}`,
      at: after,
      message: `Value ${after.number} of ${after.parent.fullName} is no longer named ${from}, but ${to}.`,
      fix: `Keep \`${lines}\`. With \`option allow_alias = true;\` a new name can stand beside it.`,
    };
  }
  const [from, to] = [before, after].map((value) => JSON.stringify(jsonNameOf(value)));
  return {
    cause: `${valueKey(after)}:json:${from}>${to}`,
    at: after,
    message: `Value ${after.fullName} changed its JSON name from ${from} to ${to}.`,
    fix: `Set \`[(pb.enumvalue.json).string = ${from}]\` on ${after.name}.`,
  };
}

export const valueRenamed: Check<Pair<EnumValue>> = {
  change: 'An enum value changes its name or JSON name, or loses an alias',
  reason: 'JSON data and generated code know a value by name.',
  rules: [
    {
      id: 'ENUM_VALUE_SAME_NAME',
      breaks: JSON_AND_SOURCE,
      when: (values) => lostNames(values).length > 0,
    },
    { id: 'ENUM_VALUE_SAME_JSON_NAME', breaks: JSON_AND_SOURCE, when: changesJsonName },
  ],
  explain: valueNameNote,
};
