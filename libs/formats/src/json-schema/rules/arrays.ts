import { type ArrayShape, resolve, type Shape } from '../shape.js';
import {
  addedToOpen,
  coverageDemands,
  type Entry,
  removalDemands,
  restDemands,
} from './content.js';
import { type Context, type Demands, type Pair, placesOf, restore } from './faults.js';
import { boundDemands, keywordFault } from './values.js';

export function* arrayDemands(pair: Pair<ArrayShape>, context: Context): Demands {
  const { writer, reader } = pair;
  if (writer.items && reader.items) yield [writer.items, reader.items];
  else if (reader.items) {
    yield restore(
      '"items"',
      'SCHEMA_ADDED',
      placesOf(pair, 'items'),
      (sides) => `${sides.reader} has a schema for all items, and ${sides.writer} has none`,
    );
  }
  yield* tupleDemands(pair, context);
  yield* restDemands(pair, context);
  yield* boundDemands(pair);
  if (reader.unique && !writer.unique)
    yield keywordFault(pair, 'uniqueItems', 'ADDED', undefined, 'true');
}

function* tupleDemands({ writer, reader }: Pair<ArrayShape>, context: Context): Demands {
  context.judge.spend(writer.tuple.length + reader.tuple.length);
  for (const [index, shape] of writer.tuple.entries()) {
    const read = reader.tuple[index];
    if (read) yield [shape, read];
    else yield* removalDemands(entryOf(index, shape, reader), context);
  }
  for (const [index, shape] of reader.tuple.entries()) {
    if (index >= writer.tuple.length)
      yield* additionDemands(entryOf(index, shape, writer), context);
  }
}

function* additionDemands(entry: Entry, context: Context): Demands {
  const { label, shape, other, rest } = entry;
  yield* coverageDemands(entry, context);
  if (rest !== 'open' || resolve(shape).kind === 'any') return;
  yield {
    rule: 'ITEM_ADDED_TO_OPEN_CONTENT_MODEL',
    writer: other.source,
    reader: shape.source,
    detail: label,
    problem: addedToOpen(label),
    fixes: [`Leave out ${label}, or give it the schema {}.`, `Keep ${label}.`],
  };
}

function entryOf(index: number, shape: Shape, other: ArrayShape): Entry {
  return { noun: 'ITEM', label: `item ${index}`, shape, other, rest: other.rest };
}
