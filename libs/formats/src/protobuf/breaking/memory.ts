import type { Memory, Schema } from '../../types.js';
import { isEnumValue, methodsOf, modelOf, namesOf, shapeOf } from '../model/index.js';
import type { Enum, FileModel, Member, Message } from '../model/index.js';

/** By message or enum, then by number: each distinct thing that the number has stood for. */
type Meanings = Map<string, Map<number, string[]>>;
type Encoded = [owner: string, numbers: [number, string[]][]][];

/** What the number of this field or value stood for in earlier versions. */
export type Recall = (member: Member) => readonly string[];

export function remember(memory: Memory | undefined, schemas: readonly Schema[]): Memory {
  const meanings = decode(memory);
  for (const schema of schemas) {
    for (const member of membersWithin(modelOf(schema))) note(meanings, member);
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
export function meaningsOf(member: Member): string[] {
  return isEnumValue(member) ? namesOf(member) : [`${shapeOf(member)} ${member.name}`];
}

function ownerOf(member: Member): string {
  return isEnumValue(member) ? `enum ${member.parent.fullName}` : member.owner;
}

function decode(memory: Memory | undefined): Meanings {
  const owners = JSON.parse(memory ?? '[]') as Encoded;
  return new Map(owners.map(([owner, numbers]) => [owner, new Map(numbers)]));
}

function note(meanings: Meanings, member: Member): void {
  const numbers = meanings.get(ownerOf(member)) ?? new Map<number, string[]>();
  const known = numbers.get(member.number) ?? [];
  numbers.set(member.number, [...new Set([...known, ...meaningsOf(member)])]);
  meanings.set(ownerOf(member), numbers);
}

/** The fields and values of the file, and of every imported type that its data can hold. */
function* membersWithin(file: FileModel): Generator<Member> {
  const extensions = [...file.extensions.values()];
  const types = new Set<Message | Enum>([
    ...file.messages.values(),
    ...file.enums.values(),
    ...extensions.flatMap(({ type }) => type ?? []),
    ...methodsOf(file).flatMap(({ request, response }) => [request, response]),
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
