import type { Budget } from '../../json/budget.js';
import {
  all,
  any,
  appliesTo,
  type Constraint,
  failing,
  holding,
  type Literal,
  not,
  type Outcome,
  partOf,
  type ValueType,
} from './constraint.js';
import { tagOf } from './unions.js';

const COMBINATIONS = ['all', 'any', 'one', 'not', 'when'];

/** What a search has assumed of one value of one type. */
export class Assumptions {
  /** The literals that are not combinations of others. */
  readonly keywords: Literal[] = [];
  private readonly held = new Map<string, Constraint[]>();
  private readonly failed = new Map<string, Constraint[]>();

  constructor(
    readonly type: ValueType,
    private readonly areEqual: (a: Constraint, b: Constraint) => boolean,
    private readonly budget: Budget,
  ) {}

  /**
   * Runs `search` with the literals and all that they imply assumed, unless that is contradictory.
   * It is given those of them that can be met in several ways.
   */
  with(literals: readonly Literal[], search: (choices: Literal[]) => Outcome): Outcome {
    const keywordCount = this.keywords.length;
    const assumed: Literal[] = [];
    const choices = this.assume([...literals], assumed);
    const outcome = choices ? this.budget.nested(() => search(choices)) : 'none';
    for (const literal of assumed) this.sameLabelAs(literal).pop();
    this.keywords.length = keywordCount;
    return outcome;
  }

  /** The ways to meet a choice that are not ruled out already. */
  alternativesOf({ constraint, holds }: Literal): Literal[] {
    const alternatives =
      constraint.kind === 'one'
        ? this.waysOfOne(constraint.parts, holds).map(holding)
        : constraint.kind === 'when'
          ? [failing(partOf(constraint, 0)), holding(all(constraint.parts))]
          : constraint.parts.map((part) => ({ constraint: part, holds }));
    return alternatives.filter((alternative) => !this.rulesOut(alternative));
  }

  private waysOfOne(parts: readonly Constraint[], holds: boolean): Constraint[] {
    this.budget.spend(parts.length ** 2 / 50);
    if (holds) return parts.map((part, at) => all([part, not(any(parts.toSpliced(at, 1)))]));
    return [not(any(parts)), ...parts.map((part, at) => all([part, any(parts.slice(at + 1))]))];
  }

  private assume(queue: Literal[], assumed: Literal[]): Literal[] | undefined {
    const choices: Literal[] = [];
    for (const literal of queue) {
      if (this.rulesOut(literal)) return undefined;
      const { constraint } = literal;
      const sameLabel = this.sameLabelAs(literal);
      if (!appliesTo(constraint, this.type) || sameLabel.includes(constraint)) continue;
      sameLabel.push(constraint);
      assumed.push(literal);
      const isTagged = constraint.kind === 'one' && this.type === 'object' && tagOf(constraint);
      const implied = isTagged
        ? [{ ...literal, constraint: any(constraint.parts) }]
        : impliedBy(literal);
      if (implied) for (const next of implied) queue.push(next);
      else (COMBINATIONS.includes(constraint.kind) ? choices : this.keywords).push(literal);
    }
    return choices;
  }

  private rulesOut({ constraint, holds }: Literal): boolean {
    this.budget.spend(1);
    if (!appliesTo(constraint, this.type)) return !holds;
    if (constraint.kind === 'type') return constraint.types.includes(this.type) !== holds;
    const opposites = this.sameLabelAs({ constraint, holds: !holds });
    return opposites.some((opposite) => this.areEqual(opposite, constraint));
  }

  private sameLabelAs({ constraint: { label }, holds }: Literal): Constraint[] {
    const byLabel = holds ? this.held : this.failed;
    const constraints = byLabel.get(label) ?? [];
    byLabel.set(label, constraints);
    return constraints;
  }
}

/** The literals that together say the same, if there are such. */
function impliedBy({ constraint, holds }: Literal): Literal[] | undefined {
  const { kind, parts } = constraint;
  if (kind === 'not') return [{ constraint: partOf(constraint, 0), holds: !holds }];
  if (kind === 'when' && !holds) {
    return [holding(partOf(constraint, 0)), failing(partOf(constraint, 1))];
  }
  if (kind !== 'all' && kind !== 'any') return undefined;
  const isConjunction = (kind === 'all') === holds || parts.length === 1;
  return isConjunction ? parts.map((part) => ({ constraint: part, holds })) : undefined;
}
