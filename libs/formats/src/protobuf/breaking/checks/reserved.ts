import {
  covers,
  memberNamed,
  membersOf,
  mergeRanges,
  namesOf,
  subtractRanges,
} from '../../model/index.js';
import type { Anchor, Enum, Member, Message, Range } from '../../model/index.js';
import { EVERY_CATEGORY, type Check, type Lone, type Note, type Pair } from '../check.js';
import { rangeText, reservedName } from '../notes.js';

type Numbered = Message | Enum;

/** The fix that is left when reserving does not help. */
export function putBack({ name, number }: Member): string {
  return `Put ${name} = ${number} back, and mark it \`[deprecated = true]\` instead.`;
}

/** What became of a member whose number is gone. There is no fix if all is reserved already. */
export function removalAdvice(
  member: Member,
  type: Numbered,
): { event: string; at: Anchor; fix?: string } {
  const { number } = member;
  const names = namesOf(member);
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
  if (lines.length === 0) return { event: 'was removed', at: type };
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
