import type { Enum, EnumValue, Field, Message } from './types.js';

export type Member = Field | EnumValue;

const namesByType = new WeakMap<Message | Enum, Map<string, Member>>();

export function isEnumValue(member: Member): member is EnumValue {
  return 'names' in member;
}

/** By number. */
export function membersOf(type: Message | Enum): Map<number, Member> {
  return type.kind === 'message' ? type.fields : type.values;
}

/** A field has one name, and an enum value one for each alias. */
export function namesOf(member: Member): string[] {
  return isEnumValue(member) ? member.names.map(({ name }) => name) : [member.name];
}

export function memberNamed(type: Message | Enum, name: string): Member | undefined {
  let members = namesByType.get(type);
  if (!members) {
    members = new Map();
    for (const member of membersOf(type).values()) {
      for (const each of namesOf(member)) members.set(each, member);
    }
    namesByType.set(type, members);
  }
  return members.get(name);
}
