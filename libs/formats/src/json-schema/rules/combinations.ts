import { pointerOf } from '../../json/value.js';
import { type CombinedShape, type Concrete, resolve, type Shape, unfold } from '../shape.js';
import { type Context, type Demands, type Pair, placesOf, restore } from './faults.js';
import { unpaired } from './matching.js';

/** Branches pair one to one, in any order. */
export function* combinationDemands(pair: Pair<CombinedShape>, { judge }: Context): Demands {
  const { writer, reader } = pair;
  const places = placesOf(pair);
  if (!criterionMayChange(pair)) {
    return yield restore(
      `"${writer.criterion}" and "${reader.criterion}"`,
      'COMBINED_TYPE_CHANGED',
      places,
      (sides) =>
        `${sides.reader} combines its parts as ${reader.criterion}, and ${sides.writer} as ${writer.criterion}`,
    );
  }
  const [written, read] = [writer.parts.length, reader.parts.length];
  judge.spend(written + read);
  const extended = read > written && reader.criterion === 'allOf';
  if (extended || (read < written && writer.criterion !== 'allOf')) {
    const noun = extended ? 'constraints' : 'alternatives';
    yield restore(
      `the ${noun}`,
      extended ? 'PRODUCT_TYPE_EXTENDED' : 'SUM_TYPE_NARROWED',
      places,
      (sides) =>
        `${sides.reader} has ${extended ? 'more' : 'fewer'} ${noun} than ${sides.writer}: ${read}, not ${written}`,
      `${written}>${read}`,
    );
  }
  const { lefts, rights } = unpaired(writer.parts, reader.parts, (a, b) => judge.reads(a, b));
  const [lost] = lefts;
  if (!lost || rights.length === 0) return;
  yield restore(
    'the branches',
    'COMBINED_TYPE_SUBSCHEMAS_CHANGED',
    places,
    (sides) =>
      `nothing in ${sides.reader} takes the place of the part at ${pointerOf(lost.source)} in ${sides.writer}`,
  );
  yield* nearMisses(lefts, rights);
}

function criterionMayChange({ writer, reader }: Pair<CombinedShape>): boolean {
  if (reader.criterion === writer.criterion || reader.criterion === 'anyOf') return true;
  if (writer.parts.length === 1 && reader.criterion === 'oneOf') return true;
  return reader.parts.length === 1 && (writer.parts.length === 1 || writer.criterion === 'allOf');
}

/** Leftover parts of one kind, in order: comparing them says what changed inside. */
function* nearMisses(lefts: Shape[], rights: Shape[]): Demands {
  for (const [index, left] of lefts.entries()) {
    const right = rights[index];
    if (right && resolve(left).kind === resolve(right).kind) yield [left, right];
  }
}

/**
 * Where only one schema is a combination, the pairs of which any one will do: a schema may
 * become a branch of a union, and an `allOf` may shrink to one of its parts.
 */
export function alternativesOf(
  { writer, reader }: Pair<Concrete>,
  { judge }: Context,
): [Concrete, Concrete][] {
  const leaves = (shape: Shape, throughAllOf: boolean): Concrete[] =>
    unfold(shape, ({ criterion, parts }) => {
      judge.spend(parts.length);
      return parts.length === 1 || (criterion === 'allOf') === throughAllOf;
    }).filter(({ kind }) => kind !== 'combined');
  if (reader.kind === 'combined') return leaves(reader, false).map((leaf) => [writer, leaf]);
  if (writer.kind === 'combined') return leaves(writer, true).map((leaf) => [leaf, reader]);
  return [];
}
