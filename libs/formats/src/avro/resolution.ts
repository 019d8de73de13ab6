import type { Budget } from '../json/budget.js';
import {
  type AvroType,
  type ConcreteType,
  type Field,
  isNamed,
  resolve,
  type Union,
} from './model.js';
import { kindsMatch, namesMatch, writtenFieldsOf } from './rules.js';

/** A type of the writer, and the type of the reader that its values are read as. */
export interface Pairing {
  writer: AvroType;
  reader: AvroType;
  /** The pairing that it is part of, and the writer's field there, if that is a record. */
  parent?: Pairing;
  field?: Field;
}

/** Every pairing that reading makes, outer ones first. Two named types are entered once. */
export function pairingsOf(writer: AvroType, reader: AvroType, budget: Budget): Pairing[] {
  const pairings: Pairing[] = [{ writer, reader }];
  const entered = new Map<ConcreteType, Set<ConcreteType>>();
  for (const parent of pairings) {
    budget.spend(5);
    const [written, read] = [resolve(parent.writer), resolve(parent.reader)];
    const readers = entered.get(written) ?? new Set();
    if (readers.has(read)) continue;
    entered.set(written, readers.add(read));
    for (const inner of partsOf(parent, budget)) pairings.push({ ...inner, parent });
  }
  return pairings;
}

function partsOf({ writer, reader }: Pairing, budget: Budget): Pairing[] {
  const [written, read] = [resolve(writer), resolve(reader)];
  if (written.kind === 'union')
    return written.branches.map((branch) => ({ writer: branch, reader }));
  if (read.kind === 'union') {
    budget.spend(read.branches.length / 5);
    const branch = branchFor(written, read);
    return branch ? [{ writer, reader: branch }] : [];
  }
  if (!matches(written, read)) return [];
  if ('element' in written && 'element' in read) {
    return [{ writer: written.element, reader: read.element }];
  }
  if (written.kind !== 'record' || read.kind !== 'record') return [];
  return [...read.fields.values()].flatMap((own) =>
    writtenFieldsOf(written, own).map((field) => ({ writer: field.type, reader: own.type, field })),
  );
}

export function matches(writer: ConcreteType, reader: ConcreteType): boolean {
  if (!kindsMatch(writer, reader)) return false;
  return !isNamed(writer) || !isNamed(reader) || namesMatch(writer, reader);
}

/** As Java chooses: the branch of the same type, or else the first that can read it. */
export function branchFor(writer: ConcreteType, { branches }: Union): AvroType | undefined {
  const readers = branches.filter((branch) => matches(writer, resolve(branch)));
  return readers.find((branch) => branchNameOf(branch) === branchNameOf(writer)) ?? readers[0];
}

export function branchNameOf(type: AvroType): string {
  return 'fullName' in type ? type.fullName : type.kind;
}
