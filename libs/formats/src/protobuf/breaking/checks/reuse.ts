import { covers, isEnumValue, type Enum, type Member, type Message } from '../../model/index.js';
import { EVERY_CATEGORY, type Check, type Note } from '../check.js';
import { meaningsOf } from '../memory.js';
import { reservedName } from '../notes.js';

/** A field, an extension or an enum value under a number that the earlier version does not use. */
interface Newcomer {
  member: Member;
  /** The earlier version of its message or enum. */
  earlier?: Message | Enum;
  /** What the number stood for in the versions before that. */
  remembered: readonly string[];
}

function wasReservedIn(kind: 'message' | 'enum', { member, earlier }: Newcomer): boolean {
  return earlier?.kind === kind && covers(earlier.reserved.numbers, member.number);
}

function hasNewMeaning({ member, remembered }: Newcomer): boolean {
  return remembered.length > 0 && !meaningsOf(member).some((now) => remembered.includes(now));
}

function reuseFix({ member, earlier }: Newcomer): string {
  const { name, number, file, parent } = member;
  if (!parent || (!isEnumValue(member) && member.isExtension)) {
    return `Give ${name} a number never used before.`;
  }
  const [fresh, lines] = earlier?.reserved.names.has(name)
    ? ['a number and a name', `reserved ${number}; ${reservedName(file, name)}`]
    : ['a number', `reserved ${number};`];
  return `Give ${name} ${fresh} never used before, and add \`${lines}\` to ${parent.localName}.`;
}

function reuseNote(newcomer: Newcomer): Note {
  const { member, remembered } = newcomer;
  const owner = isEnumValue(member) ? member.parent.fullName : member.owner;
  const past = hasNewMeaning(newcomer) ? `once stood for \`${remembered.at(-1)}\`` : 'was reserved';
  return {
    cause: `${owner}#${member.number}:reused:${meaningsOf(member).sort().join()}`,
    at: member,
    message: `${member.fullName} takes number ${member.number}, which ${past}, so old data would be read as ${member.name}.`,
    fix: reuseFix(newcomer),
  };
}

export const numberReused: Check<Newcomer> = {
  change: 'A number that was reserved, or had dropped out, is used again',
  reason: 'Old data is read as the new field or value.',
  rules: [
    {
      id: 'RESERVED_MESSAGE_NO_DELETE',
      breaks: EVERY_CATEGORY,
      when: (newcomer) => wasReservedIn('message', newcomer),
    },
    {
      id: 'RESERVED_ENUM_NO_DELETE',
      breaks: EVERY_CATEGORY,
      when: (newcomer) => wasReservedIn('enum', newcomer),
    },
    {
      id: 'FIELD_NUMBER_REUSED',
      breaks: ['safety'],
      when: (newcomer) => !isEnumValue(newcomer.member) && hasNewMeaning(newcomer),
    },
    {
      id: 'ENUM_NUMBER_REUSED',
      breaks: ['safety'],
      when: (newcomer) => isEnumValue(newcomer.member) && hasNewMeaning(newcomer),
    },
  ],
  explain: reuseNote,
};
