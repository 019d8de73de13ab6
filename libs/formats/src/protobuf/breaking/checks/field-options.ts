import type { Field } from '../../model/index.js';
import { both, differ, type Check, type Note, type Pair } from '../check.js';
import { asWritten, fieldKey, fieldLabel, fileWideNote } from '../notes.js';

function optionNote(fields: Pair<Field>, option: string, valueOf: (field: Field) => string): Note {
  const [from, to] = [valueOf(fields.before), valueOf(fields.after)];
  const { after } = asWritten(fields);
  return {
    cause: `${fieldKey(after)}:${option}:${from}>${to}`,
    at: after,
    message: `${fieldLabel(after)} changed its ${option} from ${from} to ${to}.`,
    fix: `Set \`[${option} = ${from}]\` on ${after.name}.`,
  };
}

const jsTypeOf = ({ descriptor }: Field): string => descriptor.options?.jstype ?? 'JS_NORMAL';

const jsTypeChanged: Check<Pair<Field>> = {
  change: 'A 64-bit field changes its `jstype`',
  reason: 'JavaScript gets a string for a number, or the reverse.',
  when: (fields) => differ(fields, jsTypeOf) && both(fields, ({ kind }) => kind.endsWith('64')),
  rules: [{ id: 'FIELD_SAME_JSTYPE', breaks: ['source'] }],
  explain: (fields) => optionNote(fields, 'jstype', jsTypeOf),
};

const cppTypeOf = ({ descriptor, features }: Field): string =>
  descriptor.options?.ctype ?? features.cppStringType;

function changesCppType(fields: Pair<Field>): boolean {
  return (
    differ(fields, cppTypeOf) &&
    both(fields, ({ kind }) => kind === 'string' || kind === 'bytes') &&
    !both(fields, ({ parent }) => parent?.isMapEntry === true) &&
    // Open-source C++ has always generated a STRING_PIECE as a STRING.
    !(cppTypeOf(fields.before) === 'STRING_PIECE' && cppTypeOf(fields.after) === 'STRING')
  );
}

const cppTypeChanged: Check<Pair<Field>> = {
  change: 'A string or bytes field changes its C++ type',
  reason: 'Its accessors return another type. Edition 2024 changes the default.',
  when: changesCppType,
  rules: [{ id: 'FIELD_SAME_CPP_STRING_TYPE', breaks: ['source'] }],
  explain: (fields) => {
    const byFeature = both(fields, ({ descriptor }) => descriptor.options?.ctype === undefined);
    if (!byFeature) return optionNote(fields, 'ctype', cppTypeOf);
    return (
      fileWideNote(fields, 'cppStringType') ??
      optionNote(fields, 'features.(pb.cpp).string_type', cppTypeOf)
    );
  },
};

const validationOf = ({ features }: Field): string => features.utf8Validation;
const javaValidationOf = ({ features }: Field): string =>
  features.javaUtf8Validation === 'VERIFY' ? 'VERIFY' : features.utf8Validation;

const validationChanged: Check<Pair<Field>> = {
  change: 'A string field starts or stops checking UTF-8',
  reason: 'Parsers refuse data that they took, or pass on text that is not valid.',
  when: (fields) => both(fields, ({ kind }) => kind === 'string'),
  rules: [
    {
      id: 'FIELD_SAME_UTF8_VALIDATION',
      breaks: ['source'],
      when: (fields) => differ(fields, validationOf),
    },
    {
      id: 'FIELD_SAME_JAVA_UTF8_VALIDATION',
      breaks: ['source'],
      when: (fields) => differ(fields, javaValidationOf),
    },
  ],
  explain: (fields) =>
    differ(fields, validationOf)
      ? (fileWideNote(fields, 'utf8Validation') ??
        optionNote(fields, 'features.utf8_validation', validationOf))
      : (fileWideNote(fields, 'javaUtf8Validation') ??
        optionNote(
          fields,
          'features.(pb.java).utf8_validation',
          ({ features }) => features.javaUtf8Validation,
        )),
};

export const FIELD_OPTION_CHECKS = [jsTypeChanged, cppTypeChanged, validationChanged];
