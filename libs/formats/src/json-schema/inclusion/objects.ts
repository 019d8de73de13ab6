import {
  allFound,
  among,
  ANYTHING,
  all,
  type Constraint,
  failing,
  firstFound,
  holding,
  type Literal,
  not,
  ofKind,
  ofType,
  type Outcome,
  partOf,
  sizesOf,
} from './constraint.js';
import type { Evaluator } from './evaluator.js';

/** The members that an object has so far, and what is asked of each beyond the rules for all. */
type Members = ReadonlyMap<string, readonly Literal[]>;

/** An object that the literals allow, with as few members as they need. */
export class ObjectSearch {
  private readonly rulesByName = new Map<string, Literal[]>();
  private readonly generalRules: Constraint[] = [];
  /** Each asks for one member that breaks it. */
  private readonly broken: Literal<Constraint & { name?: string }>[];
  private readonly absent: Set<string>;
  private readonly sizes: { min: number; max: number };

  constructor(
    private readonly literals: readonly Literal[],
    private readonly evaluator: Evaluator,
    private readonly find: (goal: readonly Literal[]) => Outcome,
  ) {
    for (const { constraint: rule } of ofKind(literals, 'members', true)) {
      if (rule.name === undefined) this.generalRules.push(rule);
      else this.rulesFor(rule.name).push(holding(partOf(rule, 1)));
    }
    this.broken = ofKind(literals, 'members', false);
    this.absent = new Set(this.namesRequired(false));
    this.sizes = sizesOf(literals);
    for (const name of this.absent) this.rulesFor(name);
    for (const { constraint: rule } of this.broken) {
      if (rule.name !== undefined) this.rulesFor(rule.name);
    }
  }

  run(): Outcome {
    if (this.sizes.min > this.sizes.max) return 'none';
    return this.breakRules(0, new Map(this.namesRequired(true).map((name) => [name, []])));
  }

  private namesRequired(holds: boolean): string[] {
    return ofKind(this.literals, 'required', holds).map(({ constraint }) => constraint.name);
  }

  private rulesFor(name: string): Literal[] {
    const rules = this.rulesByName.get(name) ?? [];
    this.rulesByName.set(name, rules);
    return rules;
  }

  private breakRules(index: number, present: Members): Outcome {
    if (present.size > this.sizes.max) return 'none';
    const rule = this.broken[index]?.constraint;
    return rule ? firstFound(this.waysToBreak(rule, index, present)) : this.complete(present);
  }

  private *waysToBreak(
    rule: Constraint & { name?: string },
    index: number,
    present: Members,
  ): Iterable<Outcome> {
    const names = rule.name === undefined ? this.namesIn(partOf(rule, 0), present) : [rule.name];
    for (const name of names) {
      if (name === undefined) {
        yield 'unknown';
        return;
      }
      const asked = [...(present.get(name) ?? []), failing(partOf(rule, 1))];
      if (this.valueOf(name, asked) === 'none') continue;
      this.evaluator.budget.spend(present.size);
      yield this.evaluator.budget.nested(() =>
        this.breakRules(index + 1, new Map(present).set(name, asked)),
      );
    }
  }

  private complete(needed: Members): Outcome {
    const present = new Map(needed);
    while (present.size < this.sizes.min) {
      const added = this.anotherName(present);
      if (typeof added === 'string') return added;
      present.set(added.name, []);
    }
    const values = allFound([...present], ([name, asked]) => this.valueOf(name, asked));
    if (typeof values === 'string') return values;
    const entries = [...present.keys()].map(
      (name, index) => [name, values[index] ?? null] as const,
    );
    return { value: Object.fromEntries(entries) };
  }

  private anotherName(present: Members): { name: string } | 'none' | 'unknown' {
    for (const name of this.namesIn(ANYTHING, present)) {
      if (name === undefined) return 'unknown';
      if (!present.has(name) && this.valueOf(name, []) !== 'none') return { name };
    }
    return 'none';
  }

  private valueOf(name: string, asked: readonly Literal[]): Outcome {
    if (this.absent.has(name)) return 'none';
    const general = this.generalRules
      .filter((rule) => this.evaluator.holds(partOf(rule, 0), name))
      .map((rule) => holding(partOf(rule, 1)));
    return this.find([...(this.rulesByName.get(name) ?? []), ...general, ...asked]);
  }

  /**
   * Each name in `selected` that a rule mentions, then one new name for each group that the rules
   * treat alike. Undefined stands for names that could not be found.
   */
  private *namesIn(selected: Constraint, present: Members): Iterable<string | undefined> {
    const known = [...new Set([...this.rulesByName.keys(), ...present.keys()])];
    yield* known.filter((name) => this.evaluator.holds(selected, name) !== false);
    const rules = [...this.generalRules, ...this.broken.map(({ constraint }) => constraint)];
    const goal = [holding(ofType('string')), holding(selected), failing(among(known))];
    for (;;) {
      const found = this.find(goal);
      if (found === 'none') return;
      if (found === 'unknown') {
        yield undefined;
        return;
      }
      const name = found.value as string;
      yield name;
      const group = rules.map((rule) => this.sideOf(partOf(rule, 0), name));
      if (!group.every((side) => side !== undefined)) {
        yield undefined;
        return;
      }
      goal.push(failing(all(group)));
    }
  }

  /** `names`, or its opposite: whichever holds `name`. */
  private sideOf(names: Constraint, name: string): Constraint | undefined {
    const truth = this.evaluator.holds(names, name);
    if (truth === undefined) return undefined;
    return truth ? names : not(names);
  }
}
