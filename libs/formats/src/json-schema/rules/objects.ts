import { quote, shorten } from '../../json/errors.js';
import { memberOf } from '../../json/value.js';
import type { Site } from '../inclusion/refusals.js';
import { type ObjectShape, resolve, type Rest, type Shape } from '../shape.js';
import {
  addedToOpen,
  coverageDemands,
  type Entry,
  removalDemands,
  restDemands,
} from './content.js';
import {
  type Context,
  type Demands,
  type Pair,
  placesOf,
  restore,
  type SchemaFault,
} from './faults.js';
import { boundDemands } from './values.js';

type Objects = Pair<ObjectShape>;

export function* objectDemands(pair: Objects, context: Context): Demands {
  const { writer, reader } = pair;
  for (const [name, shape] of reader.properties) {
    context.judge.spend(1);
    const written = writer.properties.get(name);
    if (!written) yield* additionDemands(pair, name, shape, context);
    else yield [written, shape];
    if (written && mustBeGiven(reader, name) && !writer.required.has(name))
      yield newlyRequired(pair, name);
    if (reader.required.has(name) && !writer.required.has(name) && !mustBeGiven(reader, name))
      context.allow(requiring(pair, name));
  }
  for (const [name, shape] of writer.properties) {
    context.judge.spend(1);
    if (reader.properties.has(name)) continue;
    const rest = restFor(reader, name, context);
    yield* rest
      ? removalDemands(entryOf(name, shape, reader, rest), context)
      : [undecidable(pair, name)];
  }
  yield* dependencyDemands(pair, context);
  yield* restDemands(pair, context);
  yield* boundDemands(pair);
}

function* additionDemands(pair: Objects, name: string, shape: Shape, context: Context): Demands {
  const { writer, reader } = pair;
  const rest = restFor(writer, name, context);
  if (!rest) return yield undecidable(pair, name);
  const entry = entryOf(name, shape, writer, rest);
  const needed = mustBeGiven(reader, name);
  const sites = [...(needed ? [requiring(pair, name)] : []), { at: shape.source }];
  const fault = { writer: writer.source, reader: shape.source, detail: entry.label, sites };
  if (context.lenient && !needed && writer.rest === 'open') context.allow({ at: shape.source });
  if (rest === 'open') {
    if (resolve(shape).kind === 'any' || (context.lenient && !needed)) return;
    const required = needed ? 'REQUIRED_PROPERTY' : 'REQUIRED_PROPERTY_WITH_DEFAULT';
    return yield {
      ...fault,
      rule: `${reader.required.has(name) ? required : 'OPTIONAL_PROPERTY'}_ADDED_TO_OPEN_CONTENT_MODEL`,
      problem: addedToOpen(entry.label),
      fixes: [
        'Add it as optional under compatibilityPolicy LENIENT. Objects with "additionalProperties": false can always gain optional properties.',
        `Keep ${entry.label}.`,
      ],
    };
  }
  yield* coverageDemands(entry, context);
  if (!needed) return;
  yield {
    ...fault,
    rule: 'REQUIRED_PROPERTY_ADDED_TO_UNOPEN_CONTENT_MODEL',
    problem: (sides) =>
      `${sides.reader} requires ${entry.label}, which ${sides.writer} does not have`,
    fixes: ['Make it optional, or give it a "default".', `Keep ${entry.label}.`],
  };
}

function mustBeGiven(object: ObjectShape, name: string): boolean {
  const property = memberOf(memberOf(object.source, 'properties'), name);
  return object.required.has(name) && !memberOf(property, 'default');
}

function requiring(pair: Objects, name: string): Site {
  return { at: placesOf(pair, 'required').reader, name };
}

function entryOf(name: string, shape: Shape, other: Shape, rest: Rest): Entry {
  return { noun: 'PROPERTY', label: `the property ${quote(name)}`, name, shape, other, rest };
}

/** What `object` says of a property that it does not list. Undefined if a pattern cannot tell. */
function restFor(object: ObjectShape, name: string, { matcher, judge }: Context): Rest | undefined {
  for (const [pattern, shape] of object.patterns) {
    const matches = matcher.matches(pattern, name, (steps) => judge.spend(steps));
    if (matches !== false) return matches ? shape : undefined;
  }
  // Confluent takes an object with patterns for closed to the names that match none.
  return object.rest === 'open' && object.patterns.size > 0 ? 'closed' : object.rest;
}

function newlyRequired(pair: Objects, name: string): SchemaFault {
  return {
    rule: 'REQUIRED_ATTRIBUTE_ADDED',
    ...placesOf(pair, 'required'),
    sites: [requiring(pair, name)],
    detail: name,
    problem: (sides) =>
      `${sides.reader} requires ${quote(name)}, which is optional in ${sides.writer}`,
    fixes: [
      `Leave ${quote(name)} optional, or give it a "default".`,
      `Keep ${quote(name)} required.`,
    ],
  };
}

function undecidable(pair: Objects, name: string): SchemaFault {
  const fix = 'Keep patterns short, without lookarounds or backreferences.';
  return {
    rule: 'PATTERN_UNDECIDABLE',
    ...placesOf(pair, 'patternProperties'),
    sites: [{ at: pair.reader.source, name }],
    detail: name,
    problem: () => `${quote(name)} cannot be matched against "patternProperties" in bounded time`,
    fixes: [fix, fix],
  };
}

function* dependencyDemands(pair: Objects, { judge }: Context): Demands {
  const { writer, reader } = pair;
  for (const [name, { source, names }] of reader.dependentNames) {
    judge.spend(1 + names.size);
    const written = writer.dependentNames.get(name);
    const added = [...names].filter((needed) => !written?.names.has(needed));
    if (added.length === 0) continue;
    const onlyAdded = written?.names.size === names.size - added.length;
    const change = written ? (onlyAdded ? 'EXTENDED' : 'CHANGED') : 'ADDED';
    yield restore(
      `the dependencies of ${quote(name)}`,
      `DEPENDENCY_ARRAY_${change}`,
      { writer: (written ?? writer).source, reader: source },
      (sides) =>
        `${quote(name)} needs ${shorten(added.map(quote).join(', '))} in ${sides.reader}, but not in ${sides.writer}`,
      `${name}>${added.join()}`,
    );
  }
  for (const [name, shape] of reader.dependentShapes) {
    const written = writer.dependentShapes.get(name);
    yield written
      ? [written, shape]
      : restore(
          `the dependencies of ${quote(name)}`,
          'DEPENDENCY_SCHEMA_ADDED',
          { writer: writer.source, reader: shape.source },
          (sides) =>
            `a schema depends on ${quote(name)} in ${sides.reader}, but not in ${sides.writer}`,
        );
  }
}
