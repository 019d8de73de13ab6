import { shorten } from '../../json/errors.js';
import type { Rules } from '../../json/judge.js';
import { memberOf, textOf } from '../../json/value.js';
import { PatternMatcher } from '../patterns.js';
import { type Concrete, resolve, type Shape } from '../shape.js';
import { arrayDemands } from './arrays.js';
import { alternativesOf, combinationDemands } from './combinations.js';
import {
  type Context,
  type Demands,
  type Pair,
  placesOf,
  restore,
  type SchemaFault,
} from './faults.js';
import { objectDemands } from './objects.js';
import { enumDemands, numberDemands, stringDemands } from './values.js';

/** Confluent's rules for JSON Schema, under its own names for the faults. */
export function jsonSchemaRules(
  lenient: boolean,
  allow: Context['allow'],
): Rules<Shape, SchemaFault> {
  const matcher = new PatternMatcher();
  return (writer, reader, judge) => {
    if (writer.kind === 'reference' || reader.kind === 'reference')
      return [[resolve(writer), resolve(reader)]];
    if (writer.kind === 'none' || reader.kind === 'any') return [];
    const context = { judge, lenient, matcher, allow };
    const pair = { writer, reader };
    return writer.kind === reader.kind
      ? sameKindDemands(pair, context)
      : otherKindDemands(pair, context);
  };
}

function both<Kind extends Concrete['kind']>(
  pair: Pair<Concrete>,
  kind: Kind,
): pair is Pair<Extract<Concrete, { kind: Kind }>> {
  return pair.writer.kind === kind && pair.reader.kind === kind;
}

function sameKindDemands(pair: Pair<Concrete>, context: Context): Demands {
  if (both(pair, 'string')) return stringDemands(pair);
  if (both(pair, 'number')) return numberDemands(pair, context);
  if (both(pair, 'enum')) return enumDemands(pair, context);
  if (both(pair, 'object')) return objectDemands(pair, context);
  if (both(pair, 'array')) return arrayDemands(pair, context);
  if (both(pair, 'combined')) return combinationDemands(pair, context);
  if (!both(pair, 'not') || context.judge.reads(pair.reader.negated, pair.writer.negated))
    return [];
  return [
    restore(
      '"not"',
      'NOT_TYPE_EXTENDED',
      placesOf(pair, 'not'),
      (sides) => `${sides.reader} rules out values that ${sides.writer} allows`,
    ),
  ];
}

function* otherKindDemands(pair: Pair<Concrete>, context: Context): Demands {
  const alternatives = alternativesOf(pair, context);
  if (alternatives.some((alternative) => context.judge.reads(...alternative))) return;
  if (holdsConnectBytes(pair.writer) && holdsConnectBytes(pair.reader)) {
    return context.allow({ at: pair.reader.source });
  }
  const [written, read] = [shorten(describe(pair.writer)), shorten(describe(pair.reader))];
  yield restore(
    'the type',
    'TYPE_CHANGED',
    placesOf(pair),
    (sides) => `the type is ${read} in ${sides.reader} and ${written} in ${sides.writer}`,
    `${written}>${read}`,
  );
  // Says what is wrong inside the branch that was meant to match.
  const near = alternatives.find(([writer, reader]) => writer.kind === reader.kind);
  if (near) yield near;
}

/** Kafka Connect writes a decimal as a number or as a string, and reads both. */
function holdsConnectBytes({ source }: Shape): boolean {
  return textOf(memberOf(source, 'connect.type')) === 'bytes';
}

function describe(shape: Concrete): string {
  if (shape.kind !== 'combined') return kindOf(shape);
  return `${shape.criterion}(${shape.parts.slice(0, 10).map(kindOf).join(', ')})`;
}

function kindOf(written: Shape): string {
  const shape = resolve(written);
  if (shape.kind === 'combined') return shape.criterion;
  return shape.kind === 'number' && shape.integer ? 'integer' : shape.kind;
}
