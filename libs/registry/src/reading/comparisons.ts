import {
  BREAK_CLASSES,
  type BreakClass,
  type ChangeKind,
  type Comparison,
  type Finding,
  type Schema,
  type SchemaEngine,
  type SchemaType,
} from '#libs/formats';
import { authorize, type Caller } from '../model/access.js';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { blocks, observationOf } from '../checks/grading.js';
import { loadContract, loadHistory } from '../model/loading.js';
import type { Version } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import { DEFAULT_POLICY, type Policy } from '../policy/policy.js';
import type { Store } from '../model/ports.js';
import { nameOf } from '../model/subject.js';
import type { Candidate, Compiler } from '../compile/compiler.js';
import { readSubmissions } from '../compile/submission.js';
import { LATEST, type Selector } from '../model/selector.js';
import { around, isServed } from '../model/version-history.js';
import { refuseIfDisabled } from './contract-queries.js';
import { requireEntry } from './missing.js';

export interface Differences {
  breaks: Record<BreakClass, boolean>;
  change: ChangeKind;
  findings: Finding[];
  additions: string[];
}

export interface Diff extends Differences {
  subject: string;
  from: number | null;
  to: number;
  diff: string;
}

export interface Pair {
  schemaType?: SchemaType;
  before: string;
  after: string;
}

const NO_DIFFERENCES: Comparison = { breaks: [], additions: [], change: 'addition' };

export class Comparisons {
  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly compiler: Compiler,
    private readonly compatibility: CompatibilityChecker,
    private readonly policies: Policies,
  ) {}

  /** Two texts, under BACKWARD. Their imports are found by path in the default context. */
  async compare(caller: Caller, { schemaType, before, after }: Pair): Promise<Differences> {
    const [older, newer] = await Promise.all([
      this.compile(caller, 'before', before, schemaType),
      this.compile(caller, 'after', after, schemaType),
    ]);
    const comparison = await this.engine.compare(older, newer, { direction: 'backward' });
    return differences(comparison, DEFAULT_POLICY);
  }

  /** `to` defaults to the latest version, and `from` to the published one below it. */
  async diff(caller: Caller, subject: string, from?: Selector, to = LATEST): Promise<Diff> {
    authorize(caller, 'read', subject);
    const { reader } = this.store;
    const history = await loadHistory(reader, subject);
    const newer = await requireEntry(reader, history, to);
    const older = from
      ? await requireEntry(reader, history, from)
      : around(history.entries, newer.version).below.find(isServed);
    for (const entry of older ? [older, newer] : [newer]) refuseIfDisabled(caller, entry, true);
    const policy = await this.policies.inForce(subject);
    const comparison = older
      ? await this.compatibility.compareStored(reader, [older, newer], policy)
      : NO_DIFFERENCES;
    const before = older && (await loadContract(reader, older));
    const diff = await diffBetween(this.engine, before, await loadContract(reader, newer));
    const range = { subject, from: older?.version ?? null, to: newer.version };
    return { ...range, ...differences(comparison, policy), diff };
  }

  private async compile(
    caller: Caller,
    name: string,
    schema: string,
    schemaType: SchemaType | undefined,
  ): Promise<Schema> {
    const { reader } = this.store;
    const submissions = readSubmissions(this.engine, [{ subject: name, schema, schemaType }]);
    const [{ schema: compiled }] = (await this.compiler.compileAsNew(
      reader,
      caller,
      submissions,
    )) as [Candidate];
    return compiled;
  }
}

/** A missing side is an absent file. */
export function diffBetween(
  engine: SchemaEngine,
  before: Version | undefined,
  after: Version | undefined,
): Promise<string> {
  const side = (version: Version | undefined): { name: string; text: string } =>
    version ? { name: nameOf(version), text: version.text } : { name: '/dev/null', text: '' };
  return engine.diff(side(before), side(after));
}

function differences({ breaks, change, additions }: Comparison, policy: Policy): Differences {
  const classes = BREAK_CLASSES.map((name) => [name, breaks.some((b) => b.breaks.includes(name))]);
  return {
    breaks: Object.fromEntries(classes) as Differences['breaks'],
    change,
    findings: breaks.map((found) => ({
      ...observationOf(found),
      severity: blocks(policy, found) ? 'error' : 'warning',
    })),
    additions,
  };
}
