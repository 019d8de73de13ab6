import type { Budget } from '../../json/budget.js';
import {
  allFound,
  among,
  failing,
  firstFound,
  holding,
  type Literal,
  ofKind,
  type Outcome,
  partOf,
  sizesOf,
  type Value,
} from './constraint.js';

/** What is asked of the items in a range: of all, or of one. */
interface Range {
  from: number;
  to: number;
  literal: Literal;
}

/** By index, what is asked of an item beyond the rules for all. */
type Items = readonly (readonly Literal[])[];

/** An array that the literals allow, as short as they need. */
export class ArraySearch {
  private readonly ofAll: Range[] = [];
  private readonly ofOne: Range[] = [];
  private readonly sizes: { min: number; max: number };
  /** Past the longest tuple, all positions are alike. */
  private readonly tupleLength: number = 0;

  constructor(
    private readonly literals: readonly Literal[],
    private readonly budget: Budget,
    private readonly find: (goal: readonly Literal[]) => Outcome,
  ) {
    this.sizes = sizesOf(literals);
    for (const { constraint, holds } of ofKind(literals, 'items')) {
      const { from, to } = constraint;
      const literal = { constraint: partOf(constraint, 0), holds };
      (holds ? this.ofAll : this.ofOne).push({ from, to, literal });
      this.tupleLength = Math.max(this.tupleLength, to === Infinity ? from : to);
    }
    for (const { constraint, holds } of ofKind(literals, 'contains')) {
      const whole = { from: 0, to: Infinity };
      if (holds) {
        budget.spend(constraint.count);
        const range = { ...whole, literal: holding(partOf(constraint, 0)) };
        for (let count = 0; count < constraint.count; count++) this.ofOne.push(range);
      } else if (constraint.count === 1) {
        this.ofAll.push({ ...whole, literal: failing(partOf(constraint, 0)) });
      }
    }
  }

  run(): Outcome {
    return this.sizes.min > this.sizes.max ? 'none' : this.place(0, []);
  }

  private place(next: number, items: Items): Outcome {
    const range = this.ofOne[next];
    if (range) return firstFound(this.placings(range, next, items));
    const repeats = ofKind(this.literals, 'unique', false).length > 0;
    return repeats ? firstFound(this.withEqualPair(items)) : this.complete(items);
  }

  private *placings({ from, to, literal }: Range, next: number, items: Items): Iterable<Outcome> {
    const end = Math.min(to, this.sizes.max, Math.max(this.tupleLength, items.length) + 1);
    for (let index = from; index < end; index++) {
      // Each of the matches that `minContains` counts is another item.
      if (items[index]?.includes(literal)) continue;
      const more = this.padded(items, index + 1);
      more[index] = [...(items[index] ?? []), literal];
      if (this.find(this.goalAt(more, index)) === 'none') continue;
      yield this.budget.nested(() => this.place(next + 1, more));
    }
  }

  private *withEqualPair(items: Items): Iterable<Outcome> {
    const end = Math.min(this.sizes.max, Math.max(this.tupleLength, items.length) + 2);
    for (let second = 1; second < end; second++) {
      for (let first = 0; first < second; first++) {
        const more = this.padded(items, second + 1);
        const found = this.find([...this.goalAt(more, first), ...this.goalAt(more, second)]);
        if (typeof found === 'object') more[first] = more[second] = [holding(among([found.value]))];
        yield typeof found === 'object' ? this.complete(more) : found;
      }
    }
  }

  private complete(needed: Items): Outcome {
    const items = this.padded(needed, this.sizes.min);
    const values = allFound(items, (_, index) => this.find(this.goalAt(items, index)));
    if (typeof values === 'string') return values;
    if (ofKind(this.literals, 'unique', true).length === 0) return { value: values };
    const distinct: Value[] = [];
    for (const index of items.keys()) {
      this.budget.spend(index);
      const found = this.find([...this.goalAt(items, index), failing(among(distinct))]);
      // Other values for the earlier items might have left one for this.
      if (typeof found === 'string') return 'unknown';
      distinct.push(found.value);
    }
    return { value: distinct };
  }

  private padded(items: Items, length: number): (readonly Literal[])[] {
    this.budget.spend(Math.max(items.length, length));
    return Array.from({ length: Math.max(items.length, length) }, (_, at) => items[at] ?? []);
  }

  private goalAt(items: Items, index: number): Literal[] {
    this.budget.spend(this.ofAll.length / 10);
    const rules = this.ofAll.filter(({ from, to }) => from <= index && index < to);
    return [...rules.map(({ literal }) => literal), ...(items[index] ?? [])];
  }
}
