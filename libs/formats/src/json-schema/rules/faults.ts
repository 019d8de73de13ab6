import type { Demand, Fault, Judge, Sides } from '../../json/judge.js';
import { type Json, memberOf } from '../../json/value.js';
import type { Site } from '../inclusion/refusals.js';
import type { PatternMatcher } from '../patterns.js';
import type { Shape } from '../shape.js';

export interface SchemaFault extends Fault {
  /** Where a validator would refuse a value for it. The default is `reader`. */
  sites?: Site[];
}

export type Demands = Iterable<Demand<Shape, SchemaFault>, void, void>;

export interface Context {
  judge: Judge<Shape, SchemaFault>;
  /** Confluent's `compatibilityPolicy=LENIENT`. */
  lenient: boolean;
  matcher: PatternMatcher;
  /** Told of each change that the rules pass on purpose, though a validator may refuse values. */
  allow: (site: Site) => void;
}

/** The two schemas under comparison. */
export interface Pair<Kind = Shape> {
  writer: Kind;
  reader: Kind;
}

type Places = Pick<Fault, 'writer' | 'reader'>;

/** The first of `keywords` that each schema has, or else the schema itself. */
export function placesOf(
  { writer, reader }: Pair<{ source: Json }>,
  ...keywords: string[]
): Places {
  const place = (source: Json): Json =>
    keywords.map((keyword) => memberOf(source, keyword)).find(Boolean) ?? source;
  return { writer: place(writer.source), reader: place(reader.source) };
}

/** A fault that ends when `what` is put back as it was. */
export function restore(
  what: string,
  rule: string,
  places: Places,
  problem: (sides: Sides) => string,
  detail = what,
): Fault {
  const fix = `Keep ${what} as in the earlier schema, or make the change on a new property.`;
  return { rule, ...places, detail, problem, fixes: [fix, fix] };
}
