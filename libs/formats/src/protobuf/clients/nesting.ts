// A record names its message by indexes, such as [0, 2] for the third message inside the first.
// Clients disagree on whether a map's entry and a group take an index.
import type { DescriptorProto, FileDescriptorProto } from '../descriptor.js';
import { declarationsOf } from '../meaning/symbols.js';
import { qualify } from '../syntax/names.js';
import { type Field, only, type Statement } from '../syntax/tree.js';

/** The message that an index stands for. Null is a map's entry, which no record is. */
export type Slot = string | null;

/** The slots inside each message, by a name such as `.Order.Line`. The file's are under ``. */
export type Nesting = Map<string, Slot[]>;

type Group = Field & { body: Statement[] };

export const placeholderName = (index: number): string => `Placeholder_${index}_`;
export const isPlaceholder = (name: string): boolean => /^Placeholder_\d+_$/.test(name);

/** How compiled code counts: every nested type, in the order of the descriptor. */
export function nestingOfDescriptor(file: FileDescriptorProto): Nesting {
  const nesting: Nesting = new Map();
  const add = (parent: string, messages: DescriptorProto[]): void => {
    const slots = messages.map(({ name, options }) =>
      options?.mapEntry || isPlaceholder(name) ? null : name,
    );
    nesting.set(parent, slots);
    for (const { name, nestedType } of messages) add(qualify(parent, name), nestedType);
  };
  add('', file.messageType);
  return nesting;
}

/** How Java counts: the `message` statements of a text, and neither `map<…>` nor `group`. */
export function nestingOfText(file: Statement[]): Nesting {
  const nesting: Nesting = new Map();
  const add = (parent: string, body: Statement[]): void => {
    const messages = only(body, 'message');
    const slots = messages.map(({ name, body: inside }) =>
      isEntry(inside) || isPlaceholder(name) ? null : name,
    );
    nesting.set(parent, slots);
    for (const message of [...messages, ...groupsIn(body)]) {
      add(qualify(parent, message.name), message.body);
    }
  };
  add('', file);
  return nesting;
}

function isEntry(body: Statement[]): boolean {
  return only(body, 'option').some(({ name, value }) => name === 'map_entry' && value === 'true');
}

/** The groups that declare a message in this scope, from inside a `oneof` or an `extend` too. */
export function groupsIn(body: Statement[]): Group[] {
  return [body, ...only(body, 'oneof', 'extend').map((block) => block.body)]
    .flatMap((statements) => only(statements, 'field'))
    .filter((field): field is Group => field.body !== undefined);
}

/** The names of a file's groups, in the form that a nesting has. */
export function groupNamesOf(file: FileDescriptorProto): Set<string> {
  const packageLength = qualify('', file.package).length;
  const groups = [...declarationsOf(file)].filter(({ field }) => field?.type === 'TYPE_GROUP');
  return new Set(groups.map(({ field }) => field?.typeName?.slice(packageLength) ?? ''));
}

export function withoutEntries(nesting: Nesting): Nesting {
  return new Map(Array.from(nesting, ([parent, slots]) => [parent, slots.filter(Boolean)]));
}

/** Whether each index that a writer gives a message means that message to a reader. */
export function readsAsWritten(writer: Nesting, reader: Nesting, ignored?: Set<string>): boolean {
  return [...writer].every(([parent, slots]) =>
    slots.every(
      (name, index) =>
        name === null ||
        ignored?.has(qualify(parent, name)) ||
        reader.get(parent)?.[index] === name,
    ),
  );
}
