import type { Break, ChangeKind, Comparison, Definition, Direction } from '../types.js';
import { TooComplexError } from './budget.js';
import { observeAt, shorten } from './errors.js';
import type { Fault, Judge, Sides } from './judge.js';
import { type Json, pointerOf } from './value.js';

type Way = Exclude<Direction, 'full'>;

const SIDES: Record<Way, Sides> = {
  backward: { reader: 'the new schema', writer: 'the earlier schema' },
  forward: { reader: 'the earlier schema', writer: 'the new schema' },
};

/** Reporting is work too, so that an answer cannot be flooded with findings. */
const STEPS_PER_BREAK = 100;
const MAX_EXAMPLE_LENGTH = 400;

/** A fault with the classes that it breaks. */
export interface GradedFault extends Fault, Pick<Break, 'breaks' | 'example'> {
  /** The data counts as readable all the same, so the fault does not raise the semver label. */
  isReadable?: boolean;
}

export interface Check<Side> {
  before: Side;
  after: Side;
  direction: Direction;
  /** Faults that are not reported only size the change, so one of them will do. */
  faultsOf: (writer: Side, reader: Side, isReported: boolean) => GradedFault[];
}

/** Finds the breaks in the asked direction, and sizes the change by both directions. */
export function checkBothWays<Side>(check: Check<Side>): Omit<Comparison, 'additions'> {
  const { before, after, direction, faultsOf } = check;
  const faults = {
    backward: faultsOf(before, after, direction !== 'forward'),
    forward: faultsOf(after, before, direction !== 'backward'),
  };
  const asked: Way[] = direction === 'full' ? ['backward', 'forward'] : [direction];
  const breaks = asked.flatMap((way) => faults[way].map((fault) => toBreak(fault, way)));
  const isReadable = (way: Way): boolean => faults[way].every((fault) => fault.isReadable);
  return {
    breaks: [...new Map(breaks.map((found) => [found.cause, found])).values()],
    change: changeOf(isReadable('backward'), isReadable('forward')),
  };
}

function changeOf(backward: boolean, forward: boolean): ChangeKind {
  if (backward && forward) return 'addition';
  return backward || forward ? 'revision' : 'model';
}

/** The judge's faults, or the one fault that finding them takes too long. */
export function withinBudget<Node extends { source: Json }, Reason extends Fault>(
  judge: Judge<Node, Reason>,
  writer: Node,
  reader: Node,
): (Reason | Fault)[] {
  try {
    const faults = judge.faults(writer, reader);
    for (const { subject = '', detail = '', reader: at } of faults) {
      judge.spend(STEPS_PER_BREAK + (subject.length + detail.length + pointerOf(at).length) / 10);
    }
    return faults;
  } catch (error) {
    if (!(error instanceof TooComplexError)) throw error;
    return [tooComplex(writer.source, reader.source)];
  }
}

/** An example is given only if it is small enough to read. */
export function exampleOf(value: unknown): Pick<Break, 'example'> {
  return JSON.stringify(value).length > MAX_EXAMPLE_LENGTH ? {} : { example: value };
}

/** A warning, where neither a break nor its absence can be shown. */
export function undecided(
  places: Pick<Fault, 'writer' | 'reader' | 'subject' | 'detail'>,
): GradedFault {
  const fix = 'Check this change in review, or undo it.';
  return {
    rule: 'COMPATIBILITY_UNDECIDED',
    ...places,
    breaks: [],
    isReadable: true,
    problem: ({ reader, writer }) =>
      `it could not be decided whether ${reader} takes every value that ${writer} allows`,
    fixes: [fix, fix],
  };
}

function tooComplex(writer: Json, reader: Json): Fault {
  const fix = 'Change less at once, keep union branches in their order, or split the schema.';
  return {
    rule: 'TOO_COMPLEX_TO_COMPARE',
    writer,
    reader,
    problem: (sides) => `it takes too many steps to tell if ${sides.reader} reads ${sides.writer}`,
    fixes: [fix, fix],
  };
}

function toBreak(fault: GradedFault, way: Way): Break {
  const [at, fix] =
    way === 'backward' ? [fault.reader, fault.fixes[0]] : [fault.writer, fault.fixes[1]];
  const subject = fault.subject ?? at.place.path + pointerOf(at);
  return {
    ...observeAt(fault.rule, at, fault.problem(SIDES[way]), fix),
    breaks: fault.breaks,
    ...('example' in fault && { example: fault.example }),
    cause: [subject, fault.rule, way, fault.detail].filter(Boolean).join(':'),
  };
}

export interface AdditionWords {
  definition: Record<'message' | 'enum', string>;
  member: Record<'message' | 'enum', string>;
}

/** One phrase for each definition that is new, and each new member of the others. */
export function additionsOf(
  before: Definition[],
  after: Definition[],
  words: AdditionWords,
): string[] {
  const known = new Map(before.map(({ name, members }) => [name, members]));
  return after.flatMap(({ kind, name, members }) => {
    const sort = kind === 'enum' ? kind : 'message';
    const earlier = known.get(name);
    if (!earlier) return [`${words.definition[sort]} ${name}`];
    const names = new Set(earlier.map((member) => member.name));
    return members
      .filter((member) => !names.has(member.name))
      .map((member) => {
        const type = member.type ? ` (${shorten(member.type)})` : '';
        return `${words.member[sort]} ${name}.${member.name}${type}`;
      });
  });
}
