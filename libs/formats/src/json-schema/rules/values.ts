import { quote, shorten } from '../../json/errors.js';
import type { Fault } from '../../json/judge.js';
import { isMultipleOf } from '../../json/numbers.js';
import { printJson } from '../../json/print.js';
import type { Bounded, EnumShape, NumberShape, StringShape } from '../shape.js';
import { type Context, type Demands, type Pair, placesOf, restore } from './faults.js';

const STEPS_PER_DIVISION = 20;

/** A bound may be loosened or removed. */
export function* boundDemands(pair: Pair<Bounded>): Demands {
  for (const [keyword, limit] of pair.reader.bounds) {
    const was = pair.writer.bounds.get(keyword);
    const isUpper = /max/i.test(keyword);
    if (was !== undefined && (isUpper ? limit >= was : limit <= was)) continue;
    const tightened = isUpper ? 'DECREASED' : 'INCREASED';
    yield keywordFault(pair, keyword, was === undefined ? 'ADDED' : tightened, was, limit);
  }
}

export function* stringDemands(pair: Pair<StringShape>): Demands {
  yield* boundDemands(pair);
  const [was, pattern] = [pair.writer.pattern, pair.reader.pattern];
  if (pattern === undefined || pattern === was) return;
  yield was === undefined
    ? keywordFault(pair, 'pattern', 'ADDED', undefined, quote(pattern))
    : keywordFault(pair, 'pattern', 'CHANGED', quote(was), quote(pattern));
}

export function* numberDemands(pair: Pair<NumberShape>, { judge }: Context): Demands {
  const { writer, reader } = pair;
  if (reader.integer && !writer.integer) {
    yield restore(
      '"type"',
      'TYPE_NARROWED',
      placesOf(pair, 'type'),
      (sides) => `${sides.reader} takes only integers, and ${sides.writer} any number`,
    );
  }
  yield* boundDemands(pair);
  const [was, step] = [writer.multipleOf, reader.multipleOf];
  if (step === undefined || step === was) return;
  if (was === undefined) return yield keywordFault(pair, 'multipleOf', 'ADDED', was, step);
  judge.spend(STEPS_PER_DIVISION + was.length + step.length);
  if (isMultipleOf(was, step)) return;
  const change = isMultipleOf(step, was) ? 'EXPANDED' : 'CHANGED';
  yield keywordFault(pair, 'multipleOf', change, was, step);
}

/** A `const` counts as an enum of one value. */
export function* enumDemands(pair: Pair<EnumShape>, { judge }: Context): Demands {
  const { writer, reader } = pair;
  judge.spend((writer.values.size + reader.values.size) / 4);
  const lost = [...writer.values].filter(([key]) => !reader.values.has(key));
  if (lost.length === 0) return;
  const gained = reader.values.size > writer.values.size - lost.length;
  const values = lost
    .map(([, value]) => printJson(value, { sortKeys: true, spell: String }))
    .join(', ');
  judge.spend(values.length / 100);
  yield {
    rule: gained ? 'ENUM_ARRAY_CHANGED' : 'ENUM_ARRAY_NARROWED',
    ...placesOf(pair, 'enum', 'const'),
    detail: values,
    problem: (sides) => `${sides.reader} refuses ${shorten(values)}, which ${sides.writer} allows`,
    fixes: [`Keep ${shorten(values)} among the values.`, 'Put the new values in a new property.'],
  };
}

/** Confluent names these faults after the keyword: `maxLength` gives MAX_LENGTH_ADDED. */
export function keywordFault(
  pair: Pair<Bounded>,
  keyword: string,
  change: string,
  written: string | number | undefined,
  read: string | number,
): Fault {
  const rule = `${keyword.replace(/[A-Z]/g, '_$&').toUpperCase()}_${change}`;
  const was = written ?? 'not set';
  return restore(
    `"${keyword}"`,
    rule,
    placesOf(pair, keyword),
    (sides) => `"${keyword}" is ${read} in ${sides.reader} and ${was} in ${sides.writer}`,
    `${was}>${read}`,
  );
}
