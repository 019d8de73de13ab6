import type { Sides } from '../../json/judge.js';
import { type ArrayShape, type ObjectShape, resolve, type Rest, type Shape } from '../shape.js';
import { type Context, type Demands, type Pair, placesOf, restore } from './faults.js';

/** A property or a tuple item that only one of two schemas lists. The same rules hold for both. */
export interface Entry {
  noun: 'PROPERTY' | 'ITEM';
  /** Such as `the property "id"`. */
  label: string;
  /** A property's name. */
  name?: string;
  shape: Shape;
  /** The schema that does not list it, and what that says of it. */
  other: Shape;
  rest: Rest;
}

/** Data of the writer holds the entry, so the reader must take it as one of the rest. */
export function* removalDemands(entry: Entry, context: Context): Demands {
  const { noun, label, name, shape, other, rest } = entry;
  if (rest === 'open' || resolve(shape).kind === 'none') return;
  const site = { at: other.source, name };
  const fault = { writer: shape.source, reader: other.source, detail: label, sites: [site] };
  if (rest !== 'closed') {
    if (context.judge.reads(shape, rest)) return;
    yield {
      ...fault,
      rule: `${noun}_REMOVED_NOT_COVERED_BY_PARTIALLY_OPEN_CONTENT_MODEL`,
      problem: (sides) =>
        `${label} of ${sides.writer} does not fit what ${sides.reader} allows for unlisted ones`,
      fixes: [
        `Keep ${label}.`,
        `Give ${label} a type that the earlier schema allows for unlisted ones.`,
      ],
    };
    yield [shape, rest];
  } else if (noun === 'ITEM' || !context.lenient) {
    yield {
      ...fault,
      rule: `${noun}_REMOVED_FROM_CLOSED_CONTENT_MODEL`,
      problem: (sides) =>
        `${sides.reader} is closed and lacks ${label}, which ${sides.writer} allows`,
      fixes: [
        `Keep ${label}, or allow unlisted ones.`,
        `Leave out ${label}: readers of the earlier schema refuse it.`,
      ],
    };
  } else {
    context.allow(site);
  }
}

/** Data of the writer may hold the entry as one of the rest, so the reader must take those. */
export function* coverageDemands(
  { noun, label, shape, other, rest }: Entry,
  { judge }: Context,
): Demands {
  if (typeof rest === 'string' || judge.reads(rest, shape)) return;
  yield {
    rule: `${noun}_ADDED_NOT_COVERED_BY_PARTIALLY_OPEN_CONTENT_MODEL`,
    writer: other.source,
    reader: shape.source,
    detail: label,
    problem: (sides) =>
      `${label} of ${sides.reader} refuses values that ${sides.writer} allows for unlisted ones`,
    fixes: [
      `Let ${label} take all that the earlier schema allowed for unlisted ones.`,
      `Keep ${label}.`,
    ],
  };
  yield [rest, shape];
}

export function addedToOpen(label: string): (sides: Sides) => string {
  return (sides) =>
    `${sides.reader} constrains ${label}, for which ${sides.writer} is open to any value`;
}

/** What a schema allows beyond its listed entries may be opened or widened. */
export function* restDemands(pair: Pair<ObjectShape | ArrayShape>, context: Context): Demands {
  const [written, read] = [pair.writer.rest, pair.reader.rest];
  if (read === 'open' || written === 'closed') return;
  if (read !== 'closed' && written !== 'open') return yield [written, read];
  const nouns = pair.reader.kind === 'object' ? 'Properties' : 'Items';
  const places = placesOf(pair, `additional${nouns}`, `unevaluated${nouns}`);
  if (context.lenient && nouns === 'Properties') return context.allow({ at: places.reader });
  const [change, verb] = read === 'closed' ? ['REMOVED', 'refuses'] : ['NARROWED', 'constrains'];
  const unlisted = `unlisted ${nouns.toLowerCase()}`;
  yield restore(
    `the rule for ${unlisted}`,
    `ADDITIONAL_${nouns.toUpperCase()}_${change}`,
    places,
    (sides) => `${sides.reader} ${verb} ${unlisted} that ${sides.writer} allows`,
  );
}
