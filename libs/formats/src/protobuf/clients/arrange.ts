// Writes a schema so that its messages stand at the indexes of a layout.
import type { Schema } from '../../types.js';
import { foldMapEntries } from '../syntax/map-entries.js';
import { qualify } from '../syntax/names.js';
import { parse } from '../syntax/parse.js';
import { printReadably } from '../syntax/print.js';
import { only, type Statement } from '../syntax/tree.js';
import { delimitedField, FILE_FIELD, wireFields, withoutFields } from '../wire.js';
import type { Layout } from './layouts.js';
import { groupsIn, isPlaceholder, type Nesting, placeholderName, type Slot } from './nesting.js';

const MESSAGE_FIELD = { name: 1, nestedType: 3 } as const;
const HEADER = ['syntax', 'edition', 'package', 'import', 'option'];

/**
 * An empty message holds the place of each entry, and the maps come after all messages. So the
 * text counts the same whether or not a reader counts maps, and protoc takes it. It would refuse
 * an entry that is spelt out, as would Go's parser.
 */
export function arrangedText({ canonical }: Schema, { nesting, groupsAsMessages }: Layout): string {
  const file = parse(foldMapEntries(canonical));
  const packageName = qualify('', only(file, 'package')[0]?.value);
  const arrange = (body: Statement[], parent: string): Statement[] => {
    const all = groupsAsMessages ? withGroupsAsMessages(body, packageName + parent) : body;
    const messages = new Map(only(all, 'message').map((message) => [message.name, message]));
    for (const each of [...messages.values(), ...groupsIn(all)]) {
      each.body = arrange(each.body, qualify(parent, each.name));
    }
    const slots = (nesting.get(parent) ?? []).map((slot) => messages.get(slot ?? ''));
    const placed = slots
      .slice(0, slots.findLastIndex(Boolean) + 1)
      .map((message, index) => message ?? placeholder(index));
    const others = all.filter(({ kind }) => kind !== 'message' && !HEADER.includes(kind));
    return [...all.filter(({ kind }) => HEADER.includes(kind)), ...placed, ...others];
  };
  return printReadably(arrange(file, ''));
}

function placeholder(index: number): Statement {
  return { kind: 'message', name: placeholderName(index), body: [] };
}

function withGroupsAsMessages(body: Statement[], scope: string): Statement[] {
  const asField = (statement: Statement): Statement => {
    if (statement.kind === 'oneof' || statement.kind === 'extend') {
      return { ...statement, body: statement.body.map(asField) };
    }
    if (statement.kind !== 'field' || !statement.body) return statement;
    const { name } = statement;
    return { ...statement, type: qualify(scope, name), name: name.toLowerCase(), body: undefined };
  };
  const messages = groupsIn(body).map(({ name, body: inside }): Statement => ({
    kind: 'message',
    name,
    body: inside,
  }));
  return [...body.map(asField), ...messages];
}

export function hasPlaceholders(text: string): boolean {
  return withoutPlaceholders(text) !== text;
}

/** A client may send back a text of `arrangedText`, which stands for the schema that it came from. */
export function withoutPlaceholders(text: string): string {
  return text.replace(/^ *message (\w+) \{\}\n/gm, (line, name: string) =>
    isPlaceholder(name) ? '' : line,
  );
}

/**
 * The encoded descriptor. For a reader that skips map entries, placeholders take their indexes.
 */
export function arrangedDescriptor(
  schema: Schema,
  nesting: Nesting,
  skipsEntries: boolean,
): Buffer {
  const arrange = (encoded: Uint8Array, number: number, parent: string): Buffer => {
    const messages = new Map<Slot, Uint8Array>();
    for (const { value } of wireFields(encoded).filter((field) => field.number === number)) {
      const name = String(wireFields(value)[0]?.value);
      messages.set(name, arrange(value, MESSAGE_FIELD.nestedType, qualify(parent, name)));
    }
    const slots = nesting.get(parent) ?? [];
    const named = new Set(slots);
    const entries = [...messages].filter(([name]) => !named.has(name)).map(([, entry]) => entry);
    const filler = (index: number): Uint8Array =>
      (skipsEntries ? undefined : entries.shift()) ??
      delimitedField(MESSAGE_FIELD.name, placeholderName(index));
    const placed = slots.map((slot, index) => messages.get(slot) ?? filler(index));
    const fields = [...placed, ...entries].map((message) => delimitedField(number, message));
    return Buffer.concat([withoutFields(encoded, number), ...fields]);
  };
  const file = withoutFields(schema.artifact, FILE_FIELD.sourceCodeInfo);
  return arrange(file, FILE_FIELD.messageType, '');
}
