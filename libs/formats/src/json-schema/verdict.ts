import { Budget } from '../json/budget.js';
import { exampleOf, type GradedFault, undecided, withinBudget } from '../json/comparison.js';
import { quote } from '../json/errors.js';
import { Judge } from '../json/judge.js';
import { follow, type Json, pointerOf } from '../json/value.js';
import type { BreakClass } from '../types.js';
import type { Library } from './documents.js';
import type { Constraint } from './inclusion/constraint.js';
import { type Refusal, RefusalSearch, type Site } from './inclusion/refusals.js';
import { constraintOf } from './inclusion/translate.js';
import { loadShape } from './loader.js';
import type { SchemaFault } from './rules/faults.js';
import { jsonSchemaRules } from './rules/index.js';
import type { Shape } from './shape.js';

/** Small schemas are compared on the caller's thread, so their search gets fewer steps. */
const BASE_STEPS = 300_000;
const STEPS_PER_CHARACTER = 50;
const MAX_STEPS = 5_000_000;

/** A schema as Confluent's rules see it, and as a validator does. */
export interface Comparable {
  source: Json;
  size: number;
  shape: Shape;
  constraint: Constraint;
}

export function comparableOf(library: Library): Comparable {
  return {
    source: library.main.root,
    size: library.size,
    shape: loadShape(library),
    constraint: constraintOf(library),
  };
}

/**
 * Confluent's faults, held against what a validator would do. One that refuses no value breaks
 * `confluent` alone, and a refused value that Confluent's rules miss breaks `safety`.
 */
export function faultsOf(
  writer: Comparable,
  reader: Comparable,
  { lenient, isReported }: { lenient: boolean; isReported: boolean },
): GradedFault[] {
  const allowed: Site[] = [];
  const judge = new Judge(jsonSchemaRules(lenient, (site) => allowed.push(site)));
  const faults: SchemaFault[] = withinBudget(judge, writer.shape, reader.shape);
  const named = [...faults.flatMap(sitesOf), ...allowed].filter(({ name }) => name !== undefined);
  const steps = Math.min(BASE_STEPS + STEPS_PER_CHARACTER * (writer.size + reader.size), MAX_STEPS);
  const isWanted = isReported || allowed.length > 0;
  const search = new RefusalSearch(writer.constraint, new Budget(steps), named);
  const refusals = isWanted ? search.inParts(reader.constraint) : search.asWhole(reader.constraint);

  const explained = new Set<Refusal>();
  const confluent = faults.map((fault): GradedFault => {
    const sites = sitesOf(fault);
    const related = refusals.filter((refusal) => sites.some((site) => concerns(refusal, site)));
    for (const refusal of related) explained.add(refusal);
    if (related.length === 0) return { ...fault, breaks: ['confluent'], isReadable: true };
    const [shown] = sites.flatMap((site) =>
      related.filter((refusal) => refusal.outcome !== 'unknown' && passes(refusal, site)),
    );
    return { ...fault, breaks: ['json', 'confluent'], ...exampleIn(shown) };
  });

  const missed: GradedFault[] = [];
  for (const refusal of refusals.toSorted((a, b) => Number(a.isRepeat) - Number(b.isRepeat))) {
    if (explained.has(refusal) || repeats(refusal, explained)) continue;
    const places = placesOf(refusal, writer.source, reader.source);
    if (refusal.outcome === 'unknown') {
      if (!refusal.isRepeat) missed.push(undecided(places));
    } else if (allowed.some((site) => concerns(refusal, site))) {
      missed.push({ ...narrowed(refusal, places, lenient ? [] : ['json']), isReadable: true });
    } else {
      explained.add(refusal);
      missed.push(narrowed(refusal, places, ['json', 'safety']));
    }
  }
  return [...confluent, ...missed];
}

function sitesOf({ sites, reader }: SchemaFault): Site[] {
  return sites ?? [{ at: reader }];
}

function passes({ trail }: Refusal, { at, name }: Site): boolean {
  return trail.some((site) => site.at === at && (name === undefined || site.name === name));
}

function concerns(refusal: Refusal, site: Site): boolean {
  return passes(refusal, site) || refusal.holds(site.at);
}

/** A definition that is used in several places is reported for the first. */
function repeats({ isRepeat, part: { source } }: Refusal, reported: Set<Refusal>): boolean {
  if (!isRepeat || source === undefined) return false;
  return [...reported].some((other) => !other.isRepeat && passes(other, { at: source }));
}

function exampleIn(refusal: Refusal | undefined): Pick<GradedFault, 'example'> {
  return typeof refusal?.outcome === 'object' ? exampleOf(refusal.outcome.value) : {};
}

type Places = Pick<GradedFault, 'writer' | 'reader' | 'subject' | 'detail'>;

/** In the writer, the place is the one with the same pointer, or the nearest above it. */
function placesOf({ trail, part }: Refusal, writerRoot: Json, readerRoot: Json): Places {
  const reader = trail.at(-1)?.at ?? readerRoot;
  let writer: Json | undefined;
  for (let at: Json | undefined = reader; at && !writer; at = at.place.parent) {
    writer = follow(writerRoot, pointerOf(at));
  }
  const subject = reader.place.path + pointerOf(reader);
  return { writer: writer ?? writerRoot, reader, subject, detail: part.label };
}

function narrowed(refusal: Refusal, places: Places, breaks: BreakClass[]): GradedFault {
  const name = refusal.part.kind === 'required' ? quote(refusal.part.name) : undefined;
  return {
    rule: 'SCHEMA_NARROWED',
    ...places,
    breaks,
    problem: ({ reader, writer }) =>
      name === undefined
        ? `${reader} refuses values that ${writer} allows`
        : `${reader} requires ${name}, which data of ${writer} may lack`,
    fixes:
      name === undefined
        ? [
            'Allow what the earlier schema allowed, or make the change on a new property.',
            'Allow only what the earlier schema allowed, or make the change on a new property.',
          ]
        : [`Leave ${name} optional.`, `Keep ${name} required.`],
    ...exampleIn(refusal),
  };
}
