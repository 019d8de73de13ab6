import { covers, mergeRanges, subtractRanges } from '../../model/index.js';
import type { Anchor, Enum, EnumValue, Field, Message, Range } from '../../model/index.js';
import { EVERY_CATEGORY, type Check, type Lone, type Note, type Pair } from '../check.js';
import { meaningsOf } from '../memory.js';
import { rangeText, reservedName } from '../notes.js';

type Numbered = Message | Enum;
type Member = Field | EnumValue;

export function membersOf(type: Numbered): Map<number, Member> {
  return type.kind === 'message' ? type.fields : type.values;
}

const namesByType = new WeakMap<Numbered, Map<string, Member>>();

function memberNamed(type: Numbered, name: string): Member | undefined {
  let members = namesByType.get(type);
  if (!members) {
    const named = (member: Member): [string, Member][] =>
      ('names' in member ? member.names : [member]).map((each) => [each.name, member]);
    members = new Map([...membersOf(type).values()].flatMap(named));
    namesByType.set(type, members);
  }
  return members.get(name);
}

/** What became of a field or an enum value whose number is gone, and what to do about it. */
export function removalAdvice(
  { number }: Member,
  names: string[],
  type: Numbered,
  otherwise: string,
): { event: string; at: Anchor; fix: string } {
  const numberIsReserved = covers(type.reserved.numbers, number);
  const [successor] = names.flatMap((name) => memberNamed(type, name) ?? []);
  if (successor) {
    const unreserve = numberIsReserved ? `, and stop reserving ${number}` : '';
    const fix = `Give ${successor.name} its number ${number} back${unreserve}.`;
    return { event: `was renumbered to ${successor.number}`, at: successor, fix };
  }
  const freeNames = names.filter((name) => !type.reserved.names.has(name));
  const lines = freeNames.map((name) => reservedName(type.file, name));
  if (!numberIsReserved) lines.unshift(`reserved ${number};`);
  if (lines.length === 0) {
    return { event: 'was removed', at: type, fix: otherwise };
  }
  const free = [numberIsReserved ? [] : 'number', freeNames.length > 0 ? 'name' : []].flat();
  return {
    event: `was removed without reserving its ${free.join(' and ')}`,
    at: type,
    fix: `Add \`${lines.join(' ')}\` to ${type.kind} ${type.localName}.`,
  };
}

/** The numbers and names that are reserved no more. Numbers back in use are `numberReused`'s. */
export function lostReservations(parent: Pair<Numbered>): Lone<Range | string, Numbered>[] {
  const { before, after } = parent;
  if (before.reserved.numbers.length + before.reserved.names.size === 0) return [];
  const used = [...membersOf(after).keys()].map((number): Range => [number, number]);
  const numbers = subtractRanges(
    before.reserved.numbers,
    mergeRanges([...after.reserved.numbers, ...used]),
  );
  const names = [...before.reserved.names].filter((name) => {
    const user = memberNamed(after, name);
    return (
      !after.reserved.names.has(name) && !(user && covers(before.reserved.numbers, user.number))
    );
  });
  return [...numbers, ...names].map((element) => ({ element, parent }));
}

function lostReservationNote({ element, parent: { after } }: Lone<Range | string, Numbered>): Note {
  const isName = typeof element === 'string';
  const what = isName ? `the name ${element}` : rangeText(element);
  const line = isName ? reservedName(after.file, element) : `reserved ${what};`;
  const user = isName ? memberNamed(after, element) : undefined;
  return {
    cause: `${after.fullName}:unreserved ${what}`,
    at: user ?? after,
    message: `${after.fullName} no longer reserves ${what}.`,
    fix: `${user ? `Choose another name for ${user.name}, and add` : 'Add'} \`${line}\` to ${after.kind} ${after.localName}.`,
  };
}

export const reservationRemoved: Check<Lone<Range | string, Numbered>> = {
  change: 'A reserved number or name is freed',
  reason: 'Old data may still hold it.',
  rules: [
    {
      id: 'RESERVED_MESSAGE_NO_DELETE',
      breaks: EVERY_CATEGORY,
      when: ({ parent }) => parent.after.kind === 'message',
    },
    {
      id: 'RESERVED_ENUM_NO_DELETE',
      breaks: EVERY_CATEGORY,
      when: ({ parent }) => parent.after.kind === 'enum',
    },
  ],
  explain: lostReservationNote,
};

/** A field, an extension or an enum value under a number that the earlier version does not use. */
export interface Newcomer {
  member: Member;
  /** The earlier version of its message or enum. */
  earlier?: Numbered;
  /** What the number stood for in the versions before that. */
  remembered: readonly string[];
}

function wasReservedIn(kind: Numbered['kind'], { member, earlier }: Newcomer): boolean {
  return earlier?.kind === kind && covers(earlier.reserved.numbers, member.number);
}

function hasNewMeaning({ member, remembered }: Newcomer): boolean {
  return remembered.length > 0 && !meaningsOf(member).some((now) => remembered.includes(now));
}

function reuseNote(newcomer: Newcomer): Note {
  const { member, earlier, remembered } = newcomer;
  const { name, number, fullName } = member;
  const isValue = 'names' in member;
  const past = hasNewMeaning(newcomer) ? `once stood for \`${remembered.at(-1)}\`` : 'was reserved';
  const nameWasReserved = earlier?.reserved.names.has(name) ?? false;
  const lines = [
    `reserved ${number};`,
    nameWasReserved ? reservedName(member.file, name) : [],
  ].flat();
  const reserve =
    !isValue && member.isExtension
      ? ''
      : `, and add \`${lines.join(' ')}\` to ${member.parent?.localName}`;
  return {
    cause: `${isValue ? member.parent.fullName : member.owner}#${number}:reused:${meaningsOf(member).toSorted().join()}`,
    at: member,
    message: `${fullName} takes number ${number}, which ${past}, so old data would be read as ${name}.`,
    fix: `Give ${name} a number${nameWasReserved ? ' and a name' : ''} never used before${reserve}.`,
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
      when: (newcomer) => !('names' in newcomer.member) && hasNewMeaning(newcomer),
    },
    {
      id: 'ENUM_NUMBER_REUSED',
      breaks: ['safety'],
      when: (newcomer) => 'names' in newcomer.member && hasNewMeaning(newcomer),
    },
  ],
  explain: reuseNote,
};
