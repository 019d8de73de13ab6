import type { Memory, Schema } from '../../types.js';
import {
  modelOf,
  shapeOf,
  type Enum,
  type EnumValue,
  type Field,
  type FileModel,
  type Message,
} from '../model/index.js';

/** By message or enum, then by number: each distinct thing that the number has stood for. */
type Meanings = Map<string, Map<number, string[]>>;
type Encoded = [owner: string, numbers: [number, string[]][]][];

/** What the number of this field or value stood for in earlier versions. */
export type Recall = (member: Field | EnumValue) => readonly string[];

export function remember(memory: Memory | undefined, schemas: readonly Schema[]): Memory {
  const meanings = decode(memory);
  for (const schema of schemas) {
    for (const member of membersOf(modelOf(schema))) note(meanings, member);
  }
  return JSON.stringify([...meanings].map(([owner, numbers]) => [owner, [...numbers]]));
}

export function recallFrom(memory: Memory | undefined): Recall {
  let meanings: Meanings | undefined;
  return (member) => {
    meanings ??= decode(memory);
    return meanings.get(ownerOf(member))?.get(member.number) ?? [];
  };
}

/** A field's type and name, or each name of an enum value. */
export function meaningsOf(member: Field | EnumValue): string[] {
  if ('names' in member) return member.names.map(({ name }) => name);
  return [`${shapeOf(member)} ${member.name}`];
}

function ownerOf(member: Field | EnumValue): string {
  return 'names' in member ? `enum ${member.parent.fullName}` : member.owner;
}

function decode(memory: Memory | undefined): Meanings {
  const owners = JSON.parse(memory ?? '[]') as Encoded;
  return new Map(owners.map(([owner, numbers]) => [owner, new Map(numbers)]));
}

function note(meanings: Meanings, member: Field | EnumValue): void {
  const numbers = meanings.get(ownerOf(member)) ?? new Map<number, string[]>();
  const known = numbers.get(member.number) ?? [];
  numbers.set(member.number, [...new Set([...known, ...meaningsOf(member)])]);
  meanings.set(ownerOf(member), numbers);
}

/** The fields and values of the file, and of every imported type that its data can hold. */
function* membersOf(file: FileModel): Generator<Field | EnumValue> {
  const extensions = [...file.extensions.values()];
  const methods = [...file.services.values()].flatMap((service) => [...service.methods.values()]);
  const types = new Set<Message | Enum>([
    ...file.messages.values(),
    ...file.enums.values(),
    ...extensions.flatMap(({ type }) => type ?? []),
    ...methods.flatMap(({ request, response }) => [request, response]),
  ]);
  yield* extensions;
  for (const type of types) {
    if (type.kind === 'enum') {
      yield* type.values.values();
      continue;
    }
    for (const field of type.fields.values()) {
      if (!type.isMapEntry) yield field;
      if (field.type) types.add(field.type);
    }
  }
}
