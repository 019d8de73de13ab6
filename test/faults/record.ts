import { isDeepStrictEqual } from 'node:util';

export const INVARIANTS = {
  kept: 'No acknowledged proposal is lost',
  onePull: 'Each has exactly one pull request, unless it was withdrawn first',
  gate: 'Nothing is served that was not merged',
  applied: 'Everything merged and valid is published, and every other decision is applied',
  unique: 'No version or id is given twice',
  ids: 'Every id that was ever served still gives the same schema',
  noDrift: 'There is no drift',
  events: 'Kafka tells of every proposal and decision',
  ledger: 'The ledger holds every text that was published',
  healthy: 'No request gets a 500, and every process recovers',
};

export type Invariant = keyof typeof INVARIANTS;

export interface Change {
  action: 'add' | 'delete';
  subject: string;
  version: number;
}

/** A proposal that the API acknowledged. */
export interface Ticket {
  id: number;
  /** A word of its description, by which its pull requests are found without asking the API. */
  mark: string;
  changes: Change[];
  /** What people's actions so far must lead to. */
  fate: 'open' | 'merged' | 'failed' | 'rejected' | 'withdrawn';
  /** Set once a reviewer has seen its pull request. */
  pull?: number;
}

export const nameOf = ({ subject, version }: Omit<Change, 'action'>) => `${subject}_${version}`;
export const fileOf = (change: Omit<Change, 'action'>) => `contracts/${nameOf(change)}.proto`;

/** Texts that differ only in comments or layout are one schema, and share an id. */
const withoutLayout = (text?: string) => text?.replace(/\/\/.*|\s/g, '');

/** What the users of a run did and saw. It takes nothing from the product's database. */
export class RunRecord {
  readonly tickets: Ticket[] = [];
  /** By name, the text of each valid contract from the moment of its merge. */
  readonly merged = new Map<string, string>();
  /** Files that reviewers merged though they could not be published. */
  readonly strayFiles = new Set<string>();
  /** The name of the contract that each id was served for. */
  readonly servedIds = new Map<number, string>();
  /** Proposals that were decided just before or after the database lost its last changes. */
  readonly decidedAroundLoss = new Set<number>();
  readonly violations = new Set<string>();
  private readonly idOfName = new Map<string, number>();

  /** `tell` hears of each violation at once, since a long run should not keep it to its end. */
  constructor(private readonly tell: (violation: string) => void = () => {}) {}

  /** The same facts, with violations of its own. */
  forTrial(): RunRecord {
    return Object.assign(new RunRecord(), this, { violations: new Set(), tell() {} });
  }

  violate(invariant: Invariant, detail: string): void {
    const violation = `${invariant}: ${detail}`;
    if (!this.violations.has(violation)) this.tell(violation);
    this.violations.add(violation);
  }

  expect(invariant: Invariant, what: string, actual: unknown, expected: unknown): void {
    if (isDeepStrictEqual(actual, expected)) return;
    const [is, wanted] = [actual, expected].map((value) => JSON.stringify(value));
    this.violate(invariant, `${what} is ${is}, not ${wanted}`);
  }

  /** For every contract that an API or an event gives out as published. */
  sawPublished(contract: { subject: string; version: number; id: number; schema: string }): void {
    const { id, schema } = contract;
    const name = nameOf(contract);
    this.expect('gate', `the published text of ${name}`, schema, this.merged.get(name) ?? null);
    this.expect('unique', `the id of ${name}`, id, this.idOfName.get(name) ?? id);
    const owner = this.servedIds.get(id);
    const [is, was] = [schema, this.merged.get(owner ?? name)].map(withoutLayout);
    if (owner) this.expect('unique', `the schema of id ${id}`, is, was);
    this.idOfName.set(name, id);
    if (!owner) this.servedIds.set(id, name);
  }

  /** For a read by id, which gives the text without its comments, in a layout of its own. */
  sawSchemaOfId(id: number, schema: string | undefined): void {
    const merged = this.merged.get(String(this.servedIds.get(id)));
    const [is, wanted] = [schema, merged].map(withoutLayout);
    this.expect('ids', `the schema of id ${id}`, is, wanted);
  }
}
