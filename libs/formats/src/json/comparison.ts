import type { Break, BreakClass, ChangeKind, Comparison, Definition, Direction } from '../types.js';
import { observeAt, shorten } from './errors.js';
import { type Fault, Judge, type Rules, type Sides, TooComplexError } from './judge.js';
import { type Json, pointerOf } from './value.js';

type Way = Exclude<Direction, 'full'>;

const SIDES: Record<Way, Sides> = {
  backward: { reader: 'the new schema', writer: 'the earlier schema' },
  forward: { reader: 'the earlier schema', writer: 'the new schema' },
};

/** Reporting is work too, so that an answer cannot be flooded with findings. */
const STEPS_PER_BREAK = 100;

export interface Check<Node> {
  before: Node;
  after: Node;
  direction: Direction;
  rules: Rules<Node>;
  classes: BreakClass[];
}

/** Finds the breaks in the asked direction, and sizes the change by both directions. */
export function checkBothWays<Node extends { source: Json }>(
  check: Check<Node>,
): Omit<Comparison, 'additions'> {
  const [backward, forward] = [checkOneWay(check, 'backward'), checkOneWay(check, 'forward')];
  return {
    breaks: [...backward.breaks, ...forward.breaks],
    change: changeOf(backward.readable, forward.readable),
  };
}

function changeOf(backward: boolean, forward: boolean): ChangeKind {
  if (backward && forward) return 'addition';
  return backward || forward ? 'revision' : 'model';
}

function checkOneWay<Node extends { source: Json }>(
  { before, after, direction, rules, classes }: Check<Node>,
  way: Way,
): { readable: boolean; breaks: Break[] } {
  const [writer, reader] = way === 'backward' ? [before, after] : [after, before];
  const asked = direction === way || direction === 'full';
  const judge = new Judge(rules);
  try {
    const breaks = new Map<string, Break>();
    for (const fault of asked ? judge.faults(writer, reader) : []) {
      const found = toBreak(fault, way, classes);
      judge.spend(STEPS_PER_BREAK + found.cause.length / 10);
      breaks.set(found.cause, found);
    }
    return { readable: judge.reads(writer, reader), breaks: [...breaks.values()] };
  } catch (error) {
    if (!(error instanceof TooComplexError)) throw error;
    const fault = tooComplex(writer.source, reader.source);
    return { readable: false, breaks: asked ? [toBreak(fault, way, classes)] : [] };
  }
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

function toBreak(fault: Fault, way: Way, classes: BreakClass[]): Break {
  const [at, fix] =
    way === 'backward' ? [fault.reader, fault.fixes[0]] : [fault.writer, fault.fixes[1]];
  const subject = fault.subject ?? at.place.path + pointerOf(at);
  return {
    ...observeAt(fault.rule, at, fault.problem(SIDES[way]), fix),
    breaks: [...classes],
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
