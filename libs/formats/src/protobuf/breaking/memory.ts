import type { Memory, Schema } from '../../types.js';
import { isEnumValue, methodsOf, modelOf, namesOf, shapeOf } from '../model/index.js';
import type { Enum, FileModel, Member, Message } from '../model/index.js';
import { readsOnTheWire } from './checks/field-types.js';

interface NumberHistory {
  /** Each distinct thing that the number has stood for, since it last changed its meaning. */
  meanings: string[];
  /** Of the last field that had it. */
  shape: string;
  /** Whether the last version lacked it. */
  isDropped: boolean;
}

/** By message or enum, then by number. */
type Histories = Map<string, Map<number, NumberHistory>>;
type Encoded = [owner: string, numbers: [number, NumberHistory][]][];

/** What the number of this field or value stood for in earlier versions. */
export type Recall = (member: Member) => readonly string[];

export function remember(memory: Memory | undefined, schemas: readonly Schema[]): Memory {
  const histories = decode(memory);
  for (const schema of schemas) {
    const used = new Set(Array.from(membersWithin(modelOf(schema)), (m) => note(histories, m)));
    for (const numbers of histories.values()) {
      for (const history of numbers.values()) history.isDropped = !used.has(history);
    }
  }
  return JSON.stringify([...histories].map(([owner, numbers]) => [owner, [...numbers]]));
}

/** The first of the memories that knows a number answers for it. */
export function recallFrom(memories: readonly (Memory | undefined)[]): Recall {
  let all: Histories[] | undefined;
  return (member) => {
    all ??= memories.map(decode);
    const found = all.map((histories) => histories.get(ownerOf(member))?.get(member.number));
    return found.find((history) => history !== undefined)?.meanings ?? [];
  };
}

/** A field's type and name, or each name of an enum value. */
export function meaningsOf(member: Member): string[] {
  return isEnumValue(member) ? namesOf(member) : [`${shapeOf(member)} ${member.name}`];
}

function ownerOf(member: Member): string {
  return isEnumValue(member) ? `enum ${member.parent.fullName}` : member.owner;
}

function decode(memory: Memory | undefined): Histories {
  const owners = JSON.parse(memory ?? '[]') as Encoded;
  return new Map(owners.map(([owner, numbers]) => [owner, new Map(numbers)]));
}

/** After a deliberate reuse or change of type, going back to the old meaning is a reuse too. */
function note(histories: Histories, member: Member): NumberHistory {
  const numbers = histories.get(ownerOf(member)) ?? new Map<number, NumberHistory>();
  const known = numbers.get(member.number);
  const [now, shape] = [meaningsOf(member), isEnumValue(member) ? '' : shapeOf(member)];
  const continues = known?.isDropped
    ? now.some((meaning) => known.meanings.includes(meaning))
    : known && readsOnTheWire(known.shape, shape);
  const meanings = [...new Set([...(known && continues ? known.meanings : []), ...now])];
  const history = { meanings, shape, isDropped: false };
  histories.set(ownerOf(member), numbers.set(member.number, history));
  return history;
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
