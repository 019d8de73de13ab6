import type { Field, Message } from '../../model/index.js';
import { EVERY_CATEGORY, reversed } from '../check.js';
import type { Check, Lone, Note, Pair, Rule } from '../check.js';

/** How the members of a oneof lay in the other version. */
interface Origins {
  plainFields: number;
  oneofs: number;
}

/** A field that changed oneofs. It stands for all that made the same move. */
interface Move {
  fields: Pair<Field>;
  /** Of the oneof that it entered, and of the one that it left. */
  backward: Origins;
  forward: Origins;
}

const NO_ORIGINS: Origins = { plainFields: 0, oneofs: 0 };

function originsByOneof({ before, after }: Pair<Message>): Map<string | undefined, Origins> {
  const entries = [...after.oneofs].map(([name, members]): [string, Origins] => {
    const earlier = members.flatMap(({ number }) => before.fields.get(number) ?? []);
    const oneofs = earlier.flatMap(({ oneof }) => oneof ?? []);
    return [name, { plainFields: earlier.length - oneofs.length, oneofs: new Set(oneofs).size }];
  });
  return new Map(entries);
}

export function oneofMoves(messages: Pair<Message>): Move[] {
  if (messages.before.oneofs.size + messages.after.oneofs.size === 0) return [];
  const [entered, left] = [originsByOneof(messages), originsByOneof(reversed(messages))];
  return [...messages.after.fields.values()].flatMap((after) => {
    const before = messages.before.fields.get(after.number);
    if (!before || before.oneof === after.oneof) return [];
    const backward = entered.get(after.oneof) ?? NO_ORIGINS;
    return { fields: { before, after }, backward, forward: left.get(before.oneof) ?? NO_ORIGINS };
  });
}

export function oneofMoveNote({ before, after }: Pair<Field>): Note {
  const [from, to] = [before.oneof, after.oneof];
  const cause = `${after.owner}:oneof:${from ?? ''}>${to ?? ''}`;
  if (from && to && !after.parent?.oneofs.has(from) && !before.parent?.oneofs.has(to)) {
    const message = `Oneof ${from} of ${after.owner} was renamed to ${to}.`;
    return { cause, at: after, message, fix: `Keep the name \`oneof ${from}\`.` };
  }
  const movement = [from && `out of oneof ${from}`, to && `into oneof ${to}`].filter(Boolean);
  return {
    cause,
    at: after,
    message: `Field ${after.fullName} = ${after.number} moved ${movement.join(' and ')}.`,
    fix: `Keep it, and any field that moved with it, ${from ? `in oneof ${from}` : 'outside every oneof'}. Add new fields for the new layout.`,
  };
}

function joiningRules(direction: 'backward' | 'forward'): Rule<Move>[] {
  return [
    {
      id: 'MULTIPLE_FIELDS_MOVED_TO_ONEOF',
      breaks: ['confluent'],
      direction,
      when: (move) => move[direction].plainFields > 1,
    },
    {
      id: 'FIELD_MOVED_TO_EXISTING_ONEOF',
      breaks: ['confluent'],
      direction,
      when: ({ [direction]: { plainFields, oneofs } }) => oneofs > 0 && plainFields + oneofs > 1,
    },
  ];
}

export const oneofChanged: Check<Move> = {
  change: 'Fields move into, out of or between oneofs, or a oneof is renamed',
  reason: 'Where fields that could be set together come to share a oneof, all but one are lost.',
  rules: [
    { id: 'FIELD_SAME_ONEOF', breaks: EVERY_CATEGORY },
    ...joiningRules('backward'),
    ...joiningRules('forward'),
  ],
  explain: ({ fields }) => oneofMoveNote(fields),
};

/** The oneofs that went with all of their fields. Where a field stays, it has moved. */
export function lostOneofs(parent: Pair<Message>): Lone<string, Message>[] {
  const { fields, oneofs } = parent.after;
  return [...parent.before.oneofs]
    .filter(
      ([name, members]) => !oneofs.has(name) && !members.some(({ number }) => fields.has(number)),
    )
    .map(([element]) => ({ element, parent }));
}

export const oneofRemoved: Check<Lone<string, Message>> = {
  change: 'A oneof is removed with its fields',
  reason: 'Code asks it which field is set.',
  rules: [{ id: 'ONEOF_NO_DELETE', breaks: ['source'] }],
  explain: ({ element, parent: { after } }) => ({
    cause: `${after.fullName}.${element}:removed`,
    at: after,
    message: `Oneof ${element} of ${after.fullName} was removed.`,
    fix: `Put oneof ${element} back, and mark its fields \`[deprecated = true]\` instead.`,
  }),
};
