import { beyondLimit, observeAt, quote, shorten } from '../json/errors.js';
import { fitsInteger } from '../json/numbers.js';
import { MAX_DEPTH } from '../json/parse.js';
import { type Json, memberOf } from '../json/value.js';
import type { Observation } from '../types.js';
import {
  type AvroDocument,
  type AvroType,
  type ConcreteType,
  describeType,
  type EnumType,
  type Field,
  resolve,
} from './model.js';

const INVALID = 'INVALID_SCHEMA';
const MAX_ERRORS = 100;
const MAX_STEPS = 2_000_000;
const FLOAT_IN_QUOTES = /^[+-]?(NaN|Infinity|(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?)$/;

/** The default of a float or double may be in quotes, since JSON has no NaN or Infinity. */
export function quotedFloatOf({ type, default: value }: Field): number | undefined {
  const isFloat = type.kind === 'float' || type.kind === 'double';
  if (!isFloat || value?.kind !== 'string' || !FLOAT_IN_QUOTES.test(value.value)) return undefined;
  return Number(value.value);
}

/** Finds the defaults that do not fit their field, and warns of those that only Java takes. */
export function checkDefaults({
  defined,
}: AvroDocument): Record<'errors' | 'warnings', Observation[]> {
  const checker = new DefaultChecker();
  const found = defined.flatMap((type) => {
    if (type.kind === 'enum') return checkDefaultSymbol(type);
    if (type.kind === 'fixed') return [];
    return [...type.fields.values()].flatMap((field) => checkDefault(field, checker));
  });
  return {
    errors: found.filter(({ rule }) => rule === INVALID).slice(0, MAX_ERRORS),
    warnings: found.filter(({ rule }) => rule !== INVALID),
  };
}

function checkDefaultSymbol({ source, default: symbol }: EnumType): Observation[] {
  const written = memberOf(source, 'default');
  if (written?.kind !== 'string' || symbol !== undefined) return [];
  const problem = `the default ${quote(written.value)} is not a symbol of the enum`;
  return [observeAt(INVALID, written, problem, 'Use one of its symbols.')];
}

function checkDefault(field: Field, checker: DefaultChecker): Observation[] {
  const { name, type, default: value } = field;
  if (!value) return [];
  if (!checker.hasFittingDefault(field, 0)) {
    const problem = `the default of ${quote(name)} is not a value of ${shorten(describeType(type))}`;
    const fix = 'Change the default or the type. To allow null, use a union with "null".';
    return [observeAt(INVALID, value, problem, fix)];
  }
  const [first] = type.kind === 'union' ? type.branches : [];
  if (!first || checker.fits(first, value, 0)) return [];
  const problem = `the default of ${quote(name)} is not of the union's first type, which many Avro libraries demand`;
  return [
    observeAt('UNION_DEFAULT_NOT_FIRST', value, problem, 'Put the type of the default first.'),
  ];
}

class DefaultChecker {
  private readonly verdicts = new Map<Json, Map<ConcreteType, boolean>>();
  private steps = 0;

  hasFittingDefault(field: Field, depth: number): boolean {
    if (!field.default) return false;
    return quotedFloatOf(field) !== undefined || this.fits(field.type, field.default, depth);
  }

  fits(written: AvroType, value: Json, depth: number): boolean {
    this.steps += 1;
    if (depth > MAX_DEPTH || this.steps > MAX_STEPS) {
      throw beyondLimit(value, 'the default is too complex to check', 'Use a simpler default.');
    }
    const type = resolve(written);
    const verdicts = this.verdicts.get(value) ?? new Map<ConcreteType, boolean>();
    const known = verdicts.get(type);
    if (known !== undefined) return known;
    // A default that needs itself to be complete has no end, and so does not fit.
    this.verdicts.set(value, verdicts.set(type, false));
    const verdict = this.decide(type, value, depth + 1);
    verdicts.set(type, verdict);
    return verdict;
  }

  private decide(type: ConcreteType, value: Json, depth: number): boolean {
    switch (type.kind) {
      case 'null':
      case 'boolean':
        return value.kind === type.kind;
      case 'int':
      case 'long':
        return value.kind === 'number' && fitsInteger(value.text, type.kind === 'int' ? 32 : 64);
      case 'float':
      case 'double':
        return value.kind === 'number';
      case 'string':
      case 'bytes':
      case 'fixed':
      case 'enum':
        return value.kind === 'string';
      case 'array':
        return (
          value.kind === 'array' &&
          value.items.every((item) => this.fits(type.element, item, depth))
        );
      case 'map':
        return (
          value.kind === 'object' &&
          [...value.members.values()].every((item) => this.fits(type.element, item, depth))
        );
      case 'union':
        return type.branches.some((branch) => this.fits(branch, value, depth));
      case 'record':
        return value.kind === 'object' && this.fitsFields(type.fields, value.members, depth);
    }
  }

  private fitsFields(fields: Map<string, Field>, given: Map<string, Json>, depth: number): boolean {
    for (const field of fields.values()) {
      const value = given.get(field.name);
      const fits = value
        ? this.fits(field.type, value, depth)
        : this.hasFittingDefault(field, depth);
      if (!fits) return false;
    }
    return true;
  }
}
