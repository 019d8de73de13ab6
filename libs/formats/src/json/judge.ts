import { Budget } from './budget.js';
import type { Json } from './value.js';

/** How a message calls the schema that reads the data, and the one that wrote it. */
export interface Sides {
  reader: string;
  writer: string;
}

/** One reason why a reader cannot take a writer's data. */
export interface Fault {
  rule: string;
  writer: Json;
  reader: Json;
  /** What it is about, in words that outlast edits elsewhere. The default is its JSON pointer. */
  subject?: string;
  /** Tells apart the faults of one rule on one subject. */
  detail?: string;
  problem(sides: Sides): string;
  /** What to do if the new schema is the reader, and if it is the writer. */
  fixes: readonly [asReader: string, asWriter: string];
}

/** A fault, or a pair of inner schemas that must be compatible too. */
export type Demand<Node, Reason = Fault> = Reason | [writer: Node, reader: Node];

/** A format's rules for one pair of schemas. They ask the judge instead of calling themselves. */
export type Rules<Node, Reason = Fault> = (
  writer: Node,
  reader: Node,
  judge: Judge<Node, Reason>,
) => Iterable<Demand<Node, Reason>>;

const MAX_NESTED_CALLS = 50;

interface Pair<Node> {
  writer: Node;
  reader: Node;
  compatible: boolean;
  /** The pairs whose verdicts rest on this one being compatible. */
  dependents: Pair<Node>[];
}

/**
 * Decides whether one schema reads another, where both may be recursive. Every pair counts as
 * compatible until it is shown not to be, and then the verdicts that relied on it are made again.
 * Each pair is kept, so shared definitions cost once. Work and stack depth are both bounded.
 */
export class Judge<Node, Reason = Fault> {
  private readonly pairs = new Map<Node, Map<Node, Pair<Node>>>();
  private readonly postponed = new Set<Pair<Node>>();
  private readonly asking: Pair<Node>[] = [];

  constructor(
    private readonly rules: Rules<Node, Reason>,
    private readonly budget = new Budget(),
  ) {}

  /** @throws TooComplexError */
  reads(writer: Node, reader: Node): boolean {
    const pair = this.pairOf(writer, reader);
    const asker = this.asking.at(-1);
    if (!asker) this.settle();
    else if (pair.compatible) pair.dependents.push(asker);
    return pair.compatible;
  }

  /** Every reason why `reader` does not read `writer`. @throws TooComplexError */
  faults(writer: Node, reader: Node): Reason[] {
    const faults: Reason[] = [];
    const failing = new Set(this.reads(writer, reader) ? [] : [this.pairOf(writer, reader)]);
    for (const pair of failing) {
      for (const demand of this.rules(pair.writer, pair.reader, this)) {
        if (!Array.isArray(demand)) faults.push(demand);
        else if (!this.reads(...demand)) failing.add(this.pairOf(...demand));
      }
    }
    return faults;
  }

  /** Rules call this before any work that grows with the size of a schema. */
  spend(steps: number): void {
    this.budget.spend(steps);
  }

  private pairOf(writer: Node, reader: Node): Pair<Node> {
    this.spend(1);
    const readers = this.pairs.get(writer) ?? new Map<Node, Pair<Node>>();
    const known = readers.get(reader);
    if (known) return known;
    const pair = { writer, reader, compatible: true, dependents: [] };
    this.pairs.set(writer, readers.set(reader, pair));
    this.spend(3);
    if (this.asking.length < MAX_NESTED_CALLS) this.examine(pair);
    else this.postponed.add(pair);
    return pair;
  }

  private settle(): void {
    for (const pair of this.postponed) {
      this.postponed.delete(pair);
      if (pair.compatible) this.examine(pair);
    }
  }

  private examine(pair: Pair<Node>): void {
    this.asking.push(pair);
    for (const demand of this.rules(pair.writer, pair.reader, this)) {
      if (Array.isArray(demand) && this.reads(...demand)) continue;
      pair.compatible = false;
      for (const dependent of pair.dependents) this.postponed.add(dependent);
      break;
    }
    this.asking.pop();
  }
}
