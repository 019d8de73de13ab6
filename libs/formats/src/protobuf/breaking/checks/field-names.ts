import type { Field } from '../../model/index.js';
import { differ, JSON_AND_SOURCE, type Check, type Note, type Pair } from '../check.js';
import { fieldKey, fieldLabel } from '../notes.js';

/** An extension goes by its full name, in code and in JSON. */
function nameOf({ isExtension, fullName, name }: Field): string {
  return isExtension ? fullName : name;
}

function jsonNameOf({ isExtension, descriptor }: Field): string | undefined {
  return isExtension ? undefined : descriptor.jsonName;
}

export function renameNote({ before, after }: Pair<Field>): Note {
  const [from, to] = [nameOf(before), nameOf(after)];
  return {
    cause: `${fieldKey(after)}:name:${from}>${to}`,
    at: after,
    message: `Field ${after.number} of ${after.owner} was renamed from ${from} to ${to}.`,
    fix: `Keep the name ${from} for number ${after.number}. If ${to} means something else, give it a new number.`,
  };
}

function jsonNameNote({ before, after }: Pair<Field>): Note {
  const [from, to] = [before, after].map((field) => JSON.stringify(jsonNameOf(field)));
  return {
    cause: `${fieldKey(after)}:json_name:${from}>${to}`,
    at: after,
    message: `${fieldLabel(after)} changed its JSON name from ${from} to ${to}.`,
    fix: `Set \`[json_name = ${from}]\` on ${after.name}.`,
  };
}

export const nameChanged: Check<Pair<Field>> = {
  change: 'A field changes its name or JSON name',
  reason: 'JSON data and generated code know a field by name.',
  when: (fields) => differ(fields, nameOf) || differ(fields, jsonNameOf),
  rules: [
    { id: 'FIELD_SAME_NAME', breaks: JSON_AND_SOURCE, when: (fields) => differ(fields, nameOf) },
    {
      id: 'FIELD_SAME_JSON_NAME',
      breaks: JSON_AND_SOURCE,
      when: (fields) => differ(fields, jsonNameOf),
    },
  ],
  explain: (fields) => (differ(fields, nameOf) ? renameNote(fields) : jsonNameNote(fields)),
};
