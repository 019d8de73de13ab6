import type { Json } from '../../json/value.js';

export type Value = null | boolean | number | string | Value[] | ValueObject;
export interface ValueObject {
  [name: string]: Value;
}

/** In the order in which examples are looked for. A number is an integer or a fraction. */
export const VALUE_TYPES = [
  'string',
  'integer',
  'boolean',
  'object',
  'array',
  'fraction',
  'null',
] as const;
export type ValueType = (typeof VALUE_TYPES)[number];

/**
 * What a schema means to a validator, as a formula about one value. Unlike a `Shape`, it leaves
 * out no keyword.
 */
export type Constraint = Terms & {
  /** Constraints with equal labels and equal parts mean the same. */
  label: string;
  parts: readonly Constraint[];
  /** The schema or keyword that it was written as. */
  source?: Json;
};

type Terms =
  | { kind: 'all' | 'any' | 'one' | 'not' }
  /** Parts: a condition, and what must hold with it. */
  | { kind: 'when' }
  | { kind: 'type'; types: readonly ValueType[] }
  | { kind: 'enum'; values: ReadonlyMap<string, Value> }
  | { kind: 'size'; of: 'string' | 'array' | 'object'; limit: number; isUpper: boolean }
  | { kind: 'bound'; of: 'number'; limit: number; isUpper: boolean; isExclusive: boolean }
  | { kind: 'multipleOf'; of: 'number'; step: number }
  | { kind: 'pattern'; of: 'string'; pattern: string }
  /** Validators differ on formats, so only `sample` is known to pass. */
  | { kind: 'format'; of: 'string'; sample: string }
  | { kind: 'required'; of: 'object'; name: string }
  /** Parts: which names it is about, and what their values must satisfy. */
  | { kind: 'members'; of: 'object'; name?: string }
  | { kind: 'items'; of: 'array'; from: number; to: number }
  | { kind: 'contains'; of: 'array'; count: number }
  | { kind: 'unique'; of: 'array' }
  /** Nothing is known of it, but that it equals itself. */
  | { kind: 'opaque'; about: string };

export type ConstraintOf<Kind> = Constraint & { kind: Kind };

/** A constraint that must hold, or must fail. */
export interface Literal<Of = Constraint> {
  constraint: Of;
  holds: boolean;
}

/** A value that meets a goal, a proof that there is none, or neither. */
export type Outcome = { value: Value } | 'none' | 'unknown';

export function constraint(terms: Terms, ...parts: Constraint[]): Constraint {
  const label = terms.kind === 'enum' ? [...terms.values.keys()].sort() : terms;
  return { ...terms, label: JSON.stringify(label), parts };
}

function combination(kind: 'all' | 'any' | 'one') {
  return (parts: readonly Constraint[]): Constraint => ({ kind, label: kind, parts });
}

export const [all, any, one] = [combination('all'), combination('any'), combination('one')];
export const [ANYTHING, NOTHING] = [all([]), any([])];

/** An `all` whose parts are made when they are first looked at, so that they may lead back to it. */
export function deferred(make: () => Constraint[], source: Json): Constraint {
  let parts: Constraint[] | undefined;
  return {
    kind: 'all',
    label: 'all',
    source,
    get parts() {
      return (parts ??= make());
    },
  };
}

export function not(negated: Constraint): Constraint {
  return constraint({ kind: 'not' }, negated);
}

export function when(condition: Constraint, consequence: Constraint): Constraint {
  return constraint({ kind: 'when' }, condition, consequence);
}

export function ofType(...types: ValueType[]): Constraint {
  return constraint({ kind: 'type', types: VALUE_TYPES.filter((type) => types.includes(type)) });
}

export function among(values: readonly Value[]): Constraint {
  return constraint({ kind: 'enum', values: new Map(values.map((v) => [keyOf(v), v])) });
}

export function required(name: string): Constraint {
  return constraint({ kind: 'required', of: 'object', name });
}

export function member(name: string, value: Constraint): Constraint {
  return constraint({ kind: 'members', of: 'object', name }, among([name]), value);
}

export function members(names: Constraint, value: Constraint): Constraint {
  return constraint({ kind: 'members', of: 'object' }, names, value);
}

export function items(from: number, to: number, value: Constraint): Constraint {
  return constraint({ kind: 'items', of: 'array', from, to }, value);
}

export function opaque(about: string, ...parts: Constraint[]): Constraint {
  return constraint({ kind: 'opaque', about }, ...parts);
}

export function partOf({ parts }: Constraint, index: number): Constraint {
  return parts[index] ?? ANYTHING;
}

/** `start`, and all that is reached from it through the constraints that `opens` accepts. */
export function reachedFrom(start: Constraint, opens: (part: Constraint) => boolean): Constraint[] {
  const reached = new Set([start]);
  for (const next of reached) if (opens(next)) for (const part of next.parts) reached.add(part);
  return [...reached];
}

export function holding(held: Constraint): Literal {
  return { constraint: held, holds: true };
}

export function failing(failed: Constraint): Literal {
  return { constraint: failed, holds: false };
}

export function ofKind<Kind extends Constraint['kind']>(
  literals: readonly Literal[],
  kind: Kind,
  holds?: boolean,
): Literal<ConstraintOf<Kind>>[] {
  return literals.filter(
    (literal): literal is Literal<ConstraintOf<Kind>> =>
      literal.constraint.kind === kind && literal.holds === (holds ?? literal.holds),
  );
}

/** The lengths or counts that the literals leave. */
export function sizesOf(literals: readonly Literal[]): { min: number; max: number } {
  let [min, max] = [0, Infinity];
  for (const { constraint: size, holds } of ofKind(literals, 'size')) {
    if (size.isUpper) {
      if (holds) max = Math.min(max, Math.floor(size.limit));
      else min = Math.max(min, Math.floor(size.limit) + 1);
    } else if (holds) min = Math.max(min, Math.ceil(size.limit));
    else max = Math.min(max, Math.ceil(size.limit) - 1);
  }
  return { min, max };
}

export function firstFound(outcomes: Iterable<Outcome>): Outcome {
  let rest: Outcome = 'none';
  for (const outcome of outcomes) {
    if (typeof outcome === 'object') return outcome;
    if (outcome === 'unknown') rest = outcome;
  }
  return rest;
}

/** Every value, or the reason why one is missing. A proof that one cannot exist comes first. */
export function allFound<Item>(
  sought: readonly Item[],
  find: (item: Item, index: number) => Outcome,
): Value[] | 'none' | 'unknown' {
  const values: Value[] = [];
  for (const [index, item] of sought.entries()) {
    const outcome = find(item, index);
    if (outcome === 'none') return outcome;
    if (outcome !== 'unknown') values.push(outcome.value);
  }
  return values.length < sought.length ? 'unknown' : values;
}

export function typeOf(value: Value): ValueType {
  if (value === null) return 'null';
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'fraction';
  if (typeof value === 'object') return Array.isArray(value) ? 'array' : 'object';
  return typeof value === 'string' ? 'string' : 'boolean';
}

/** A keyword for one type, such as `maxLength`, passes the values of every other. */
export function appliesTo(keyword: Constraint, type: ValueType): boolean {
  if (!('of' in keyword)) return true;
  return keyword.of === (type === 'integer' || type === 'fraction' ? 'number' : type);
}

/** Equal values have one key. */
export function keyOf(value: Value): string {
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(keyOf).join()}]`;
  const entries = Object.entries(value).map(([name, v]) => `${JSON.stringify(name)}:${keyOf(v)}`);
  return `{${entries.sort().join()}}`;
}
