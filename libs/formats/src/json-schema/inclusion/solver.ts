import type { Budget } from '../../json/budget.js';
import { Judge } from '../../json/judge.js';
import { ArraySearch } from './arrays.js';
import { Assumptions } from './assumptions.js';
import {
  type Constraint,
  firstFound,
  type Literal,
  ofKind,
  type Outcome,
  partOf,
  typeOf,
  type Value,
  VALUE_TYPES,
  type ValueType,
} from './constraint.js';
import { Evaluator } from './evaluator.js';
import { findNumber } from './numbers.js';
import { ObjectSearch } from './objects.js';
import { findString } from './strings.js';

const FINITE_TYPES: Partial<Record<ValueType, Value[]>> = { null: [null], boolean: [true, false] };

/**
 * Finds a value that meets a goal, or proves that there is none. One schema takes all the values
 * of another exactly when no value meets the first and fails the second.
 *
 * It builds a value for the goal's plain keywords, and tries the alternatives of a combination
 * only if that value does not fit it. Every value is validated before it is returned.
 */
export class Solver {
  private readonly evaluator: Evaluator;
  private readonly equality: Judge<Constraint, 'differs'>;
  /** By the labels of their keywords, which many properties share. */
  private readonly strings = new Map<string, Outcome>();
  private readonly numbers = new Map<Constraint, number>();
  private readonly outcomes = new Map<string, Outcome>();
  /** The goals being worked on, and whether each has come up again inside itself. */
  private readonly open = new Map<string, boolean>();

  constructor(private readonly budget: Budget) {
    this.evaluator = new Evaluator(budget);
    this.equality = new Judge(equalParts, budget);
  }

  /** @throws TooComplexError */
  readonly find = (goal: readonly Literal[]): Outcome => {
    this.budget.spend(2 + goal.length);
    const key = this.keyOf(goal);
    const known = this.outcomes.get(key);
    if (known !== undefined) return known;
    // The smallest value that meets a goal holds no other that does.
    if (this.open.has(key)) {
      this.open.set(key, true);
      return 'none';
    }
    const earlier = this.outcomes.size;
    this.open.set(key, false);
    const outcome = firstFound(this.outcomesByType(goal));
    if (this.open.get(key) && outcome !== 'none') this.forgetFailuresAfter(earlier);
    this.open.delete(key);
    this.outcomes.set(key, outcome);
    return outcome;
  };

  private keyOf(goal: readonly Literal[]): string {
    const numbers = goal.map(({ constraint, holds }) => {
      const number = this.numbers.get(constraint) ?? this.numbers.size + 1;
      this.numbers.set(constraint, number);
      return holds ? number : -number;
    });
    return [...new Set(numbers)].sort().join();
  }

  /** They may rest on a goal having no value, which has turned out wrong. */
  private forgetFailuresAfter(count: number): void {
    this.budget.spend(this.outcomes.size / 20);
    for (const [key, outcome] of [...this.outcomes].slice(count)) {
      if (typeof outcome === 'string') this.outcomes.delete(key);
    }
  }

  private *outcomesByType(goal: readonly Literal[]): Iterable<Outcome> {
    for (const type of VALUE_TYPES) {
      const areEqual = (a: Constraint, b: Constraint): boolean => this.equality.reads(a, b);
      yield this.search(new Assumptions(type, areEqual, this.budget), goal, []);
    }
  }

  /** `undecided` are the combinations assumed earlier for which no alternative is chosen yet. */
  private search(
    assumptions: Assumptions,
    added: readonly Literal[],
    undecided: readonly Literal[],
  ): Outcome {
    return assumptions.with(added, (addedChoices) => {
      const choices = [...undecided, ...addedChoices];
      const found = this.candidateFor(assumptions, choices);
      if (found === 'none') return found;
      const unmet = choices.filter(
        (choice) => found === 'unknown' || !this.evaluator.meets(found.value, [choice]),
      );
      const [next] = unmet
        .map((choice) => ({ choice, alternatives: assumptions.alternativesOf(choice) }))
        .sort((a, b) => a.alternatives.length - b.alternatives.length);
      if (next === undefined) return found;
      const rest = choices.filter((choice) => choice !== next.choice);
      return firstFound(this.searchEach(assumptions, next.alternatives, rest));
    });
  }

  private *searchEach(
    assumptions: Assumptions,
    alternatives: readonly Literal[],
    undecided: readonly Literal[],
  ): Iterable<Outcome> {
    for (const alternative of alternatives)
      yield this.search(assumptions, [alternative], undecided);
  }

  /** A value that meets the plain keywords. Listed values are held against `choices` too. */
  private candidateFor({ type, keywords }: Assumptions, choices: readonly Literal[]): Outcome {
    this.budget.spend(5 + keywords.length);
    const [listing] = ofKind(keywords, 'enum', true);
    const listed = listing?.constraint.values.values() ?? FINITE_TYPES[type];
    if (listed) return firstFound(this.checkEach(listed, type, [...keywords, ...choices]));
    const built = this.build(type, keywords);
    return typeof built === 'string' || this.evaluator.meets(built.value, keywords)
      ? built
      : 'unknown';
  }

  private *checkEach(values: Iterable<Value>, type: ValueType, goal: Literal[]): Iterable<Outcome> {
    for (const value of values) {
      this.budget.spend(0.1);
      const truth = typeOf(value) === type && this.evaluator.meets(value, goal);
      if (truth !== false) yield truth ? { value } : 'unknown';
    }
  }

  private build(type: ValueType, keywords: readonly Literal[]): Outcome {
    if (type === 'string') return this.stringFor(keywords);
    if (type === 'object') return new ObjectSearch(keywords, this.evaluator, this.find).run();
    if (type === 'array') return new ArraySearch(keywords, this.budget, this.find).run();
    return findNumber(keywords, type === 'integer', this.evaluator);
  }

  private stringFor(keywords: readonly Literal[]): Outcome {
    const key = keywords.map(({ constraint, holds }) => `${holds} ${constraint.label}`).join('\n');
    this.budget.spend(key.length / 100);
    const outcome = this.strings.get(key) ?? findString(keywords, this.evaluator);
    this.strings.set(key, outcome);
    return outcome;
  }
}

function equalParts(a: Constraint, b: Constraint): ('differs' | [Constraint, Constraint])[] {
  if (a === b) return [];
  if (a.label !== b.label || a.parts.length !== b.parts.length) return ['differs'];
  return a.parts.map((part, index) => [part, partOf(b, index)]);
}
