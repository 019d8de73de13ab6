import { type Budget } from '../../json/budget.js';
import { isMultipleOf } from '../../json/numbers.js';
import { Automata } from './automata.js';
import {
  appliesTo,
  type Constraint,
  keyOf,
  type Literal,
  partOf,
  typeOf,
  type Value,
  type ValueObject,
} from './constraint.js';

/** Undefined where validators differ, or where it cannot be told. */
export type Truth = boolean | undefined;

/** Validates values. It compiles no code, and counts its steps, so any schema is safe to run. */
export class Evaluator {
  readonly automata: Automata;

  constructor(readonly budget: Budget) {
    this.automata = new Automata(budget);
  }

  meets(value: Value, literals: readonly Literal[]): Truth {
    return every(literals, ({ constraint, holds }) => {
      const truth = this.holds(constraint, value);
      return holds ? truth : negated(truth);
    });
  }

  holds(constraint: Constraint, value: Value): Truth {
    if (!appliesTo(constraint, typeOf(value))) return true;
    return this.budget.nested(() => this.evaluate(constraint, value));
  }

  private evaluate(constraint: Constraint, value: Value): Truth {
    const part = (index: number, inner = value): Truth =>
      this.holds(partOf(constraint, index), inner);
    switch (constraint.kind) {
      case 'all':
        return every(constraint.parts, (_, index) => part(index));
      case 'any':
        return negated(every(constraint.parts, (_, index) => negated(part(index))));
      case 'one':
        return countIsWithin(
          constraint.parts.map((_, index) => part(index)),
          1,
          1,
        );
      case 'not':
        return negated(part(0));
      case 'when':
        return implies(part(0), () => part(1));
      case 'type':
        return constraint.types.includes(typeOf(value));
      case 'enum':
        return constraint.values.has(this.keyOf(value));
      case 'size': {
        const size = this.sizeOf(value);
        return constraint.isUpper ? size <= constraint.limit : size >= constraint.limit;
      }
      case 'bound':
        if (value === constraint.limit) return !constraint.isExclusive;
        return (value as number) < constraint.limit === constraint.isUpper;
      case 'multipleOf':
        return divides(constraint.step, value as number);
      case 'pattern':
        return this.automata.matches(constraint.pattern, value as string);
      case 'format':
        return value === constraint.sample || undefined;
      case 'required':
        return Object.hasOwn(value as ValueObject, constraint.name);
      case 'members': {
        const object = value as ValueObject;
        if (constraint.name !== undefined) {
          return !Object.hasOwn(object, constraint.name) || part(1, object[constraint.name]);
        }
        return every(Object.entries(object), ([name, inner]) =>
          implies(part(0, name), () => part(1, inner)),
        );
      }
      case 'items':
        return every((value as Value[]).slice(constraint.from, constraint.to), (v) => part(0, v));
      case 'contains':
        return countIsWithin(
          (value as Value[]).map((v) => part(0, v)),
          constraint.count,
          Infinity,
        );
      case 'unique':
        return new Set((value as Value[]).map((v) => this.keyOf(v))).size === this.sizeOf(value);
      case 'opaque':
        return undefined;
    }
  }

  private keyOf(value: Value): string {
    const key = keyOf(value);
    this.budget.spend(key.length / 20);
    return key;
  }

  private sizeOf(value: Value): number {
    const size = typeof value === 'string' ? [...value].length : Object.keys(value ?? {}).length;
    this.budget.spend(size / 20);
    return size;
  }
}

function negated(truth: Truth): Truth {
  return truth === undefined ? undefined : !truth;
}

function implies(condition: Truth, consequence: () => Truth): Truth {
  if (condition === false) return true;
  const truth = consequence();
  return condition ? truth : truth || undefined;
}

function every<Item>(items: readonly Item[], test: (item: Item, index: number) => Truth): Truth {
  let result: Truth = true;
  for (const [index, item] of items.entries()) {
    const truth = test(item, index);
    if (truth === false) return false;
    if (truth === undefined) result = undefined;
  }
  return result;
}

function countIsWithin(truths: readonly Truth[], min: number, max: number): Truth {
  const least = truths.filter((truth) => truth === true).length;
  const most = truths.filter((truth) => truth !== false).length;
  if (most < min || least > max) return false;
  return (least >= min && most <= max) || undefined;
}

/** Some validators divide exactly, and some in floating point, where 0.3 / 0.1 is not whole. */
function divides(step: number, value: number): Truth {
  const exactly = isMultipleOf(String(value), String(step));
  return exactly === Number.isSafeInteger(value / step) ? exactly : undefined;
}
