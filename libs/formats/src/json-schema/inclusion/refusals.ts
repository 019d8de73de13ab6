import { type Budget, unlessTooComplex } from '../../json/budget.js';
import type { Json } from '../../json/value.js';
import {
  all,
  among,
  type Constraint,
  type ConstraintOf,
  failing,
  holding,
  member,
  members,
  not,
  type Outcome,
  partOf,
  reachedFrom,
} from './constraint.js';
import { Solver } from './solver.js';
import { byBranch } from './unions.js';

/** Reporting is work too, so that an answer cannot be flooded with findings. */
const STEPS_PER_REFUSAL = 500;

/** A schema or keyword of the reader, and the property that is meant there. */
export interface Site {
  at: Json;
  name?: string;
}

/** A part of the reader that refuses a value of the writer, or may. */
export interface Refusal {
  outcome: Exclude<Outcome, 'none'>;
  part: Constraint;
  /** From the top of the reader to the part. */
  trail: Site[];
  /** What lies inside the part, and was not looked at separately. */
  holds: (json: Json) => boolean;
  /** The part is a definition that an earlier refusal has been through. */
  isRepeat: boolean;
}

/** A position in the reader. */
interface Position {
  trail: Site[];
  /** The innermost schema. */
  schema?: Json;
  /** The reader with nothing left of it but `part`, in this position. */
  isolate: (part: Constraint) => Constraint;
}

/** Looks for the values of a writer that a reader refuses. No refusal is a proof that there are none. */
export class RefusalSearch {
  private readonly solver: Solver;
  private readonly refusals: Refusal[] = [];
  private readonly visited = new Set<Constraint>();

  /** @param named properties to look at one by one, even where a single keyword rules on them. */
  constructor(
    private readonly writer: Constraint,
    private readonly budget: Budget,
    private readonly named: Site[],
  ) {
    this.solver = new Solver(budget);
  }

  asWhole(reader: Constraint): Refusal[] {
    const outcome = unlessTooComplex(() => this.refusedBy(reader)) ?? 'unknown';
    const trail = reader.source ? [{ at: reader.source }] : [];
    if (outcome === 'none') return [];
    return [{ outcome, part: reader, trail, holds: () => true, isRepeat: false }];
  }

  inParts(reader: Constraint): Refusal[] {
    const [whole] = this.asWhole(reader);
    if (whole === undefined) return [];
    const found = unlessTooComplex(() => {
      this.visit(reader, { trail: [], isolate: (part) => part }, whole.outcome);
      return this.refusals;
    });
    const isShown = this.refusals.some(({ outcome }) => outcome !== 'unknown');
    // A part may be undecided where the whole was not.
    if (found && (isShown || whole.outcome === 'unknown')) return found;
    return [...this.refusals, isShown ? { ...whole, outcome: 'unknown' } : whole];
  }

  private refusedBy(reader: Constraint): Outcome {
    return this.solver.find([holding(this.writer), failing(reader)]);
  }

  private visit(part: Constraint, from: Position, known?: Outcome): void {
    const outcome = known ?? this.refusedBy(from.isolate(part));
    if (outcome === 'none') return;
    const position = entering(part, from);
    const isRepeat = this.visited.has(part);
    if (part.kind === 'all' && part.source) this.visited.add(part);
    if (!isRepeat && this.budget.nested(() => this.descend(part, position, outcome))) return;
    const inside = new Set(reachedFrom(part, () => true).map(({ source }) => source));
    this.budget.spend(inside.size + (isRepeat ? 0 : STEPS_PER_REFUSAL));
    const holds = (json: Json): boolean => part.parts.length > 0 && inside.has(json);
    this.refusals.push({ outcome, part, trail: position.trail, holds, isRepeat });
  }

  /** Visits the parts that together say the same as `whole`, if there are such. */
  private descend(whole: Constraint, position: Position, outcome: Outcome): boolean {
    const { kind, parts } = whole;
    if (kind === 'all' && parts.length === 1) {
      this.visit(partOf(whole, 0), position, outcome);
    } else if (kind === 'all') {
      const middle = Math.ceil(parts.length / 2);
      for (const half of [parts.slice(0, middle), parts.slice(middle)]) {
        if (half.length > 0) this.visit(all(half), position);
      }
    } else if (kind === 'members' || kind === 'items' || kind === 'when') {
      const rules = whole.kind === 'members' ? this.byName(whole, position) : [whole];
      for (const rule of rules) this.visitLastPart(rule, position, rules.length > 1, outcome);
    } else {
      const isUnion = ['anyOf', 'oneOf'].includes(whole.source?.place.key ?? '');
      const branches = isUnion && byBranch(whole);
      if (!branches) return false;
      this.visit(branches, position, outcome);
    }
    return true;
  }

  private visitLastPart(rule: Constraint, from: Position, isShare: boolean, known: Outcome): void {
    const isolate = (part: Constraint): Constraint =>
      from.isolate({ ...rule, parts: rule.parts.with(-1, part) });
    const position = { ...entering(rule, from), isolate };
    this.visit(partOf(rule, rule.parts.length - 1), position, isShare ? undefined : known);
  }

  private byName(rule: ConstraintOf<'members'>, { schema }: Position): Constraint[] {
    this.budget.spend(this.named.length / 10);
    const names = this.named.flatMap(({ at, name }) => (at === schema && name) || []);
    if (rule.name !== undefined || names.length === 0) return [rule];
    const [selected, value] = [partOf(rule, 0), partOf(rule, 1)];
    const own = [...new Set(names)]
      .filter((name) => this.solver.find([holding(among([name])), holding(selected)]) !== 'none')
      .map((name) => member(name, value));
    return [...own, members(all([selected, not(among(names))]), value)];
  }
}

function entering(part: Constraint, position: Position): Position {
  const { source } = part;
  const name = 'name' in part ? part.name : undefined;
  const schema = part.kind === 'all' && source?.kind === 'object' ? source : position.schema;
  const sites = [
    ...(name !== undefined && schema ? [{ at: schema, name }] : []),
    ...(source ? [{ at: source, name }] : []),
  ];
  return { ...position, schema, trail: [...position.trail, ...sites] };
}
