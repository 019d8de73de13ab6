import { Budget, unlessTooComplex } from '../json/budget.js';
import { type GradedFault, undecided, withinBudget } from '../json/comparison.js';
import { Judge } from '../json/judge.js';
import type { Json } from '../json/value.js';
import { exampleAt } from './examples.js';
import { misreadingsOf } from './meaning.js';
import { type AvroType, resolve } from './model.js';
import { type Pairing, pairingsOf } from './resolution.js';
import { type AvroFault, avroRules } from './rules.js';

const STEPS_PER_EXAMPLE = 300;

/** What a reader cannot decode, by Apache Avro's check, and what it decodes as something else. */
export function faultsOf(writer: AvroType, reader: AvroType): GradedFault[] {
  const judge = new Judge(avroRules);
  const faults: AvroFault[] = withinBudget(judge, writer, reader);
  const graded = faults.map((fault): GradedFault => ({ ...fault, breaks: ['wire', 'confluent'] }));
  const shown = unlessTooComplex(() => {
    const budget = new Budget();
    const pairings = pairingsOf(writer, reader, budget);
    const show = exampleFinder(pairings, budget);
    const hidden = faults.length === 0 ? faultsOfChosenBranches(pairings, judge) : [];
    return [
      ...graded.map((fault) => ({ ...fault, ...show(fault) })),
      ...hidden.map((fault): GradedFault => ({ ...fault, breaks: ['safety'], ...show(fault) })),
      ...pairings.flatMap((pairing) => misreadingsAt(pairing, budget)),
    ];
  });
  return shown ?? [...graded, undecided({ writer: writer.source, reader: reader.source })];
}

/** The check passes a union if any branch can read a type, but a reader tries only one. */
function faultsOfChosenBranches(
  pairings: Pairing[],
  judge: Judge<AvroType, AvroFault>,
): AvroFault[] {
  return pairings
    .filter(({ parent }) => parent?.reader.kind === 'union')
    .flatMap(({ writer, reader }) => judge.faults(writer, reader));
}

function misreadingsAt(pairing: Pairing, budget: Budget): GradedFault[] {
  const read = resolve(pairing.reader);
  budget.spend('symbols' in read ? read.symbols.size : 'fields' in read ? read.fields.size : 1);
  return misreadingsOf(pairing).map(({ isDoubt, ...fault }) => {
    budget.spend(STEPS_PER_EXAMPLE);
    const example = fault.value === undefined ? {} : exampleAt(pairing, fault.value);
    return { ...fault, ...example, breaks: isDoubt ? [] : ['safety'], isReadable: isDoubt };
  });
}

/** A fault has an example only if reading does come to its two types. */
function exampleFinder(
  pairings: readonly Pairing[],
  budget: Budget,
): (fault: AvroFault) => Pick<GradedFault, 'example'> {
  const byWriter = new Map<Json, Pairing[]>();
  for (const pairing of pairings) {
    const { source } = resolve(pairing.writer);
    const known = byWriter.get(source);
    if (known) known.push(pairing);
    else byWriter.set(source, [pairing]);
  }
  return ({ types, value }) => {
    if (types === undefined) return {};
    const [written, read] = [resolve(types[0]), resolve(types[1])];
    const candidates = byWriter.get(written.source) ?? [];
    budget.spend(STEPS_PER_EXAMPLE + candidates.length / 10);
    const pairing = candidates.find(({ reader }) => resolve(reader) === read);
    return pairing ? exampleAt(pairing, value) : {};
  };
}
