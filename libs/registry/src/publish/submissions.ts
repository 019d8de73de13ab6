import type { Finding, SchemaEngine } from '#libs/formats';
import { isBlockingBreak, type CheckedVersion } from '../checks/version-checks.js';
import type { Candidate, Compiled } from '../compile/compiler.js';
import { isSamePlan, planSubmission, subjectsInvolved, type Plan } from '../compile/plan.js';
import {
  InvalidSchemas,
  readSubmissions,
  type Submission,
  type SubmissionInput,
} from '../compile/submission.js';
import { authorize, type Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { error, passes } from '../model/findings.js';
import type { Reader, Store, Writer } from '../model/ports.js';
import type { Contract } from '../model/types.js';
import type { CheckScope, VersionEntry } from '../model/version-history.js';
import { requireWritable, type Policies } from '../policy/policies.js';
import { withdrawProposal } from '../proposals/transitions.js';
import type { Pipeline } from './pipeline.js';
import type { PreparedVersion } from './prepare.js';
import type { Committed } from './version-publisher.js';

export interface Submitted extends Committed {
  /** The versions that already hold a submitted file. */
  unchanged: Contract[];
}

export interface CheckReport {
  subject: string;
  ok: boolean;
  findings: Finding[];
  version: number | null;
  semver: string | null;
  unchanged: boolean;
}

export interface WriteOptions {
  description?: string;
  /** Another rule for "it is there already" than that of equal texts. It runs under the lock. */
  findExisting?: (reader: Reader, version: PreparedVersion) => Promise<Contract | undefined>;
}

const ATTEMPTS = 5;

const IMPORT_FAILED = error({
  rule: 'IMPORT_FAILED',
  message: 'It was not checked, because a file that it imports has errors.',
  fix: 'Mend that file first.',
});

/** Takes new texts through the pipeline, for both APIs. */
export class Submissions {
  /** How many files have had each verdict. */
  readonly verdicts = { passed: 0, incompatible: 0, refused: 0, invalid: 0 };

  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly policies: Policies,
    private readonly pipeline: Pipeline,
  ) {}

  async submit(
    caller: Caller,
    inputs: readonly SubmissionInput[],
    description?: string,
  ): Promise<Submitted> {
    const submissions = readSubmissions(this.engine, inputs);
    for (const { subject } of submissions) authorize(caller, 'propose', subject);
    return this.write(caller, submissions, { description });
  }

  async submitOne(
    caller: Caller,
    input: SubmissionInput,
  ): Promise<{ contract: Contract; isNew: boolean }> {
    const { added, unchanged } = await this.submit(caller, [input]);
    const [contract] = [...added, ...unchanged] as [Contract];
    return { contract, isNew: added.length > 0 };
  }

  /** What `submit` would say, file by file and imports first. It stores nothing. */
  async check(caller: Caller, inputs: readonly SubmissionInput[]): Promise<CheckReport[]> {
    const { plan, faults, checked } = await this.dryRun(
      caller,
      readSubmissions(this.engine, inputs),
    );
    for (const { row, policy } of checked) requireWritable(row.subject, policy);
    const rows = new Map(checked.map(({ row }) => [row.subject, row]));
    return plan.files.map(({ submission: { subject }, existing }) => {
      const known = existing ?? rows.get(subject);
      const found = faults.get(subject) ?? [];
      const findings = known?.findings ?? (found.length > 0 ? found : [IMPORT_FAILED]);
      const { version = null, semver = null } = known ?? {};
      return { subject, ok: passes(findings), findings, version, semver, unchanged: !!existing };
    });
  }

  /**
   * Compiling takes no lock and no connection, so that a flood of it cannot hold up reads. If the
   * registry has moved on by the time the lock is held, the work is done again.
   */
  async write(
    caller: Caller,
    submissions: Submission[],
    options: WriteOptions,
  ): Promise<Submitted> {
    const { store, policies } = this;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const plan = await planSubmission(store.reader, policies, caller, submissions, 'compiling');
      const { candidates, faults } = await this.compile(plan);
      if (faults.size > 0) throw new InvalidSchemas(faults);
      if (candidates.length === 0 && plan.superseded.length === 0) {
        return { proposal: null, added: [], unchanged: unchangedIn(plan) };
      }
      const submitted = await store.transaction(async (writer) => {
        await writer.lock(subjectsInvolved(plan));
        const current = await planSubmission(writer, policies, caller, submissions);
        if (!isSamePlan(plan, current)) return undefined;
        return this.carryOut(writer, caller, current, candidates, options);
      });
      if (submitted !== undefined) return submitted;
    }
    throw new Refusal('busy', 'These subjects keep changing. Try again.', { retryAfterSeconds: 1 });
  }

  /** All of `write` but the commit. `peersOf` may narrow what each file is compared with. */
  async dryRun(
    caller: Caller,
    submissions: Submission[],
    scope: CheckScope = 'open',
    peersOf = ({ peers }: PreparedVersion): VersionEntry[] => peers,
  ): Promise<{ plan: Plan; faults: Compiled['faults']; checked: CheckedVersion[] }> {
    for (const { subject } of submissions) authorize(caller, 'read', subject);
    const { reader } = this.store;
    const plan = await planSubmission(reader, this.policies, caller, submissions);
    const { candidates, faults } = await this.compile(plan);
    const prepared = await this.prepare(reader, plan, candidates);
    const narrowed = prepared.map((version) => ({ ...version, peers: peersOf(version) }));
    return { plan, faults, checked: await this.runChecks(reader, narrowed, scope) };
  }

  private async carryOut(
    writer: Writer,
    caller: Caller,
    plan: Plan,
    candidates: Candidate[],
    { description, findExisting }: WriteOptions,
  ): Promise<Submitted> {
    for (const proposal of plan.superseded) await withdrawProposal(writer, caller, proposal);
    const unchanged = unchangedIn(plan);
    const prepared: PreparedVersion[] = [];
    for (const version of await this.prepare(writer, plan, candidates)) {
      const existing = await findExisting?.(writer, version);
      if (existing === undefined) prepared.push(version);
      else unchanged.push(existing);
    }
    if (prepared.length === 0) return { proposal: null, added: [], unchanged };
    const checked = await this.runChecks(writer, prepared, 'open');
    const why = describe(description, candidates);
    return { ...(await this.pipeline.publisher.commit(writer, caller, checked, why)), unchanged };
  }

  private async compile(plan: Plan): Promise<Compiled> {
    const compiled = await this.pipeline.compiler.compile(this.store.reader, plan);
    this.verdicts.invalid += compiled.faults.size;
    return compiled;
  }

  private prepare(reader: Reader, plan: Plan, candidates: Candidate[]): Promise<PreparedVersion[]> {
    const sources = candidates.map((candidate) => ({
      candidate,
      breakingReason: candidate.submission.breakingReason,
    }));
    return this.pipeline.preparer.prepare({ ...plan, reader }, sources);
  }

  private async runChecks(
    reader: Reader,
    versions: PreparedVersion[],
    scope: CheckScope,
  ): Promise<CheckedVersion[]> {
    const checked = await this.pipeline.checks.check(reader, versions, scope);
    for (const { row } of checked) {
      const refusal = row.findings.some(isBlockingBreak) ? 'incompatible' : 'refused';
      this.verdicts[passes(row.findings) ? 'passed' : refusal] += 1;
    }
    return checked;
  }
}

function unchangedIn({ files }: Plan): Contract[] {
  return files.flatMap(({ existing }) => existing ?? []);
}

function describe(overall: string | undefined, candidates: Candidate[]): string {
  const own = candidates.flatMap(({ submission: { subject, description } }) => {
    if (!description) return [];
    return candidates.length === 1 ? description : `${subject}: ${description}`;
  });
  return [overall ?? '', ...own].join('\n\n');
}
