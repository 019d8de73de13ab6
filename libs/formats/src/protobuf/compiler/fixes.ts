import { builtInNames } from '../built-ins.js';
import { builtInDescriptor } from '../descriptor.js';

const SCALAR_FOR = new Map(
  Object.entries({
    int: 'int32',
    integer: 'int32',
    short: 'int32',
    long: 'int64',
    uint: 'uint32',
    boolean: 'bool',
    number: 'double',
    float32: 'float',
    float64: 'double',
    str: 'string',
    string: 'string',
    text: 'string',
    byte: 'bytes',
  }),
);

/** A fix for each of protoc's messages. The first match wins, and `$1` is what it captured. */
const FIXES: [pattern: RegExp, fix: string][] = [
  [/^Reached end of input/, 'Add the closing "}".'],
  [/^Unmatched "}"/, 'Remove this "}", or add the "{" that it closes.'],
  [
    /^Missing field number/,
    'Write the field as "type name = number;", with only letters, digits and "_" in its name.',
  ],
  [/^Missing numeric value for enum/, 'Write the value as "NAME = number;".'],
  [/^Unrecognized syntax/, 'Write syntax = "proto3"; or syntax = "proto2";.'],
  [
    /^Multiline strings|^Unexpected end of string/,
    'Close the string with a quote on the same line.',
  ],
  [/^End-of-file inside block comment/, 'Close the comment with "*/".'],
  [/^Need space between number and identifier/, 'Start the name with a letter.'],
  [/^Multiple package definitions/, 'Keep one "package" line.'],
  [
    /^Expected top-level statement/,
    'Put fields inside a message, and check the braces above this line.',
  ],
  [/^Invalid escape sequence/, 'Write a backslash in a string as "\\\\".'],
  [/^Expected "required", "optional"/, 'Add a label, or start the file with syntax = "proto3";.'],
  [/^Numbers starting with leading zero/, 'Remove the leading zero.'],
  [
    /^Field numbers|^Expected field number\.|^Integer out of range/,
    'Use a whole number in range. A field takes 1 to 536870911, but not 19000 to 19999.',
  ],
  [/^Field number \d+ has already.* number is (\d+)/, 'Give this field the number $1.'],
  [
    /^Field number \d+ has already|uses reserved number|^Extension range .* includes field/,
    'Give the field a number that is free.',
  ],
  [/is reserved\./, 'Choose a name that is not reserved.'],
  [/is already defined/, 'Rename or remove one of the two.'],
  [/conflicts with|has the same name as/, 'Rename one of the two.'],
  [/^Reserved range end/, 'Write the lower number first.'],
  [/^Expected field number range/, 'Reserve numbers and names in separate statements.'],
  [/^Reserved names must be string/, 'Put the name in quotes.'],
  [/^Reserved names must be identifiers/, 'Remove the quotes.'],
  [
    /^The first enum value must be zero|^Enums must contain/,
    'Start the enum with a value of 0, such as "NAME_UNSPECIFIED = 0;".',
  ],
  [/uses the same enum value/, 'Give it its own number, or add "option allow_alias = true;".'],
  [/^Key in map fields/, 'Use a string, an integer or a bool as the key.'],
  [
    /^Map fields are not allowed|^Fields in oneofs must not/,
    'Remove the label, or wrap the field in a message of its own.',
  ],
  [/seems to be defined in (".*"), which is not imported/, 'Add import $1;.'],
  [/Consider using a leading '\.'\(i\.e\., (".*")\)/, 'Write the name as $1.'],
  [/is not a message type/, 'Use a message here.'],
  [/^Import .* was not found/, 'Submit that file first, or name its contract in "references".'],
  [/^Import .* was listed twice/, 'Remove one of the two imports.'],
  [/^Label "required"/, 'Replace the label with [features.field_presence = LEGACY_REQUIRED].'],
  [/^Group names must/, 'Capitalise the name.'],
  [/^Required fields are not allowed|^Label "\w+" is not supported/, 'Remove the label.'],
  [/^Groups are not supported/, 'Use a nested message.'],
  [/^Explicit default values are not allowed|can't specify defaults/, 'Remove the default.'],
  [/are not allowed in proto3/, 'Remove it, or write the file in proto2.'],
  [/^Features are only valid/, 'Remove the option, or start the file with edition = "2023";.'],
  [/default value|has no value named/, "Give a default that the field's type can hold."],
  [/^Option .* unknown/, 'Check its spelling, and import the file that declares it.'],
  [
    /^Option field .* is not a field or extension/,
    'Check its spelling, or write its name in full.',
  ],
  [/was already set/, 'Set the option once.'],
  [/can only be specified|is only allowed on|has been removed in edition/, 'Remove the option.'],
  [/^Error while parsing option value|^Value must be/, "Give a value that fits the option's type."],
  [/should be (\w+) \(features/, 'Rename it in $1.'],
  [/maximum recursion limit/, 'Declare the inner messages at the top level.'],
  [/^Expected (.*)\.$/, 'Write the $1 that belongs here.'],
];

export function fixFor(message: string): string {
  const undefinedName = /^"([^"]*)" is not defined/.exec(message)?.[1];
  if (undefinedName) return fixForUndefined(undefinedName);
  for (const [pattern, fix] of FIXES) {
    const match = pattern.exec(message);
    if (match) return fix.replace('$1', () => match[1] ?? '');
  }
  return 'Change the declaration as the message says.';
}

function fixForUndefined(name: string): string {
  const scalar = SCALAR_FOR.get(name.toLowerCase());
  if (scalar) return `Write "${scalar}".`;
  const file = builtInDefining(name);
  return file ? `Add import "${file}";.` : 'Check its spelling, declare it, or import its file.';
}

function builtInDefining(typeName: string): string | undefined {
  return builtInNames().find((path) => {
    const file = builtInDescriptor(path);
    const types = file ? [...file.messageType, ...file.enumType] : [];
    return types.some(({ name }) => `${file?.package}.${name}` === typeName.replace(/^\./, ''));
  });
}
