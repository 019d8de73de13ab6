import type { Finding, SchemaEngine } from '#libs/formats';
import {
  isBlockingBreak,
  type CheckedChanges,
  type CheckedVersion,
} from '../checks/version-checks.js';
import type { Candidate } from '../compile/compiler.js';
import { isSamePlan, subjectsInvolved, type Plan } from '../compile/plan.js';
import { Planner, type CompiledPlan } from '../compile/planner.js';
import type { BatchInput } from '../compile/stored-texts.js';
import { InvalidSchemas, type Submission, type SubmissionInput } from '../compile/submission.js';
import { authorize, can, type Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { about, passes } from '../model/findings.js';
import type { Reader, Store, Writer } from '../model/ports.js';
import { parseSubject } from '../model/subject.js';
import type { Contract } from '../model/types.js';
import type { CheckScope, VersionEntry } from '../model/version-history.js';
import { requireWritable, type Policies } from '../policy/policies.js';
import { withdrawProposal } from '../proposals/transitions.js';
import type { Declarations } from '../tree/declarations.js';
import {
  findMissingFiles,
  joinModule,
  newToModule,
  type MissingFiles,
} from '../tree/missing-files.js';
import {
  prepareRetirements,
  proposalRetiring,
  underWay,
  type Retiring,
} from '../tree/retirement.js';
import type { StoredText } from '../tree/ports.js';
import type { TreeChanges } from '../tree/survey.js';
import { reportOf, type BatchReport, type CheckReport, type DryRun } from './check-report.js';
import type { Pipeline } from './pipeline.js';
import type { PreparedVersion } from './prepare.js';
import { readRequest, type ProposalOptions } from './request.js';
import { changesOf, type Committed } from './version-publisher.js';

export interface Submitted extends Committed {
  /** The versions that already hold a submitted file. */
  unchanged: Contract[];
  /** Warnings about files that are no part of the change. */
  findings: Finding[];
}

export interface WriteOptions extends ProposalOptions {
  /** Another rule for "it is there already" than that of equal texts. It runs under the lock. */
  findExisting?: (reader: Reader, version: PreparedVersion) => Promise<Contract | undefined>;
}

type Batch = CompiledPlan & { missing: MissingFiles };

interface Prepared extends Retiring {
  versions: PreparedVersion[];
  findings: Finding[];
}

const ATTEMPTS = 5;
const SMALL_TEXT = 16 * 1024;

/** Takes new texts and retirements through the pipeline, for both APIs. */
export class Submissions {
  /** How many files have had each verdict. */
  readonly verdicts = { passed: 0, incompatible: 0, refused: 0, invalid: 0 };
  private readonly planner: Planner;

  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly policies: Policies,
    private readonly pipeline: Pipeline,
    private readonly declarations: Declarations,
  ) {
    this.planner = new Planner(engine, policies, pipeline.compiler);
  }

  async submit(
    caller: Caller,
    inputs: readonly BatchInput[],
    asked: ProposalOptions = {},
  ): Promise<Submitted & { untouched: readonly StoredText[] }> {
    const request = await this.read(caller, inputs, asked);
    const { submissions, options, findings } = request;
    const { untouched = [] } = options;
    for (const { subject } of [...submissions, ...untouched]) authorize(caller, 'propose', subject);
    for (const subject of options.retire ?? []) authorize(caller, 'propose', subject);
    const submitted = await this.write(caller, submissions, options);
    return { ...submitted, untouched, findings: [...findings, ...submitted.findings] };
  }

  async submitOne(
    caller: Caller,
    input: SubmissionInput,
  ): Promise<{ contract: Contract; isNew: boolean }> {
    const { added, unchanged } = await this.submit(caller, [input]);
    const own = parseSubject(input.subject);
    const contract = [...added, ...unchanged].find(({ subject }) => subject === own) as Contract;
    return { contract, isNew: added.length > 0 };
  }

  /** What `submit` would say. It stores nothing. */
  async checkAll(
    caller: Caller,
    inputs: readonly BatchInput[],
    asked: ProposalOptions = {},
  ): Promise<BatchReport> {
    const request = await this.read(caller, inputs, asked);
    const { submissions, options, findings } = request;
    const run = await this.dryRun(caller, submissions, scopeOf(options), undefined, options);
    for (const { row, policy } of [...run.checked, ...run.retirements]) {
      requireWritable(row.subject, policy);
    }
    return reportOf({ ...run, findings: [...findings, ...run.findings] }, options.untouched);
  }

  /** For one file. The findings of the followers that it would need come with its own. */
  async checkOne(caller: Caller, input: SubmissionInput): Promise<CheckReport> {
    const all = await this.check(caller, [input]);
    const own = all.find(({ subject }) => subject === parseSubject(input.subject)) as CheckReport;
    const followers = all.filter((report) => report !== own);
    const findings = [...own.findings, ...followers.flatMap((f) => about(f.subject, f.findings))];
    return { ...own, findings, ok: passes(findings) };
  }

  async check(caller: Caller, inputs: readonly SubmissionInput[]): Promise<CheckReport[]> {
    return (await this.checkAll(caller, inputs)).contracts;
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
    const { retire = [], module } = options;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const batch = await this.compile(caller, submissions, options, 'compiling');
      const { plan, candidates, faults, missing } = batch;
      if (faults.size > 0) throw new InvalidSchemas(faults);
      const work = [candidates, plan.superseded, retire, newToModule(plan, module)];
      if (work.every(({ length }) => length === 0)) {
        return { ...NOTHING, unchanged: unchangedIn(plan), findings: missing.findings };
      }
      const submitted = await this.commit(caller, batch, options);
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
    options: ProposalOptions = {},
  ): Promise<DryRun> {
    for (const { subject } of submissions) authorize(caller, 'read', subject);
    for (const subject of options.retire ?? []) authorize(caller, 'read', subject);
    const { reader } = this.store;
    const batch = await this.compile(caller, submissions, options, 'checking');
    const { plan, faults } = batch;
    const prepared = await this.prepare(reader, batch, options);
    const versions = prepared.versions.map((version) => ({ ...version, peers: peersOf(version) }));
    // Whatever moves to a file that does not compile would seem to go nowhere.
    const retiring = faults.size > 0 ? [] : prepared.retirements;
    const { onProgress } = options;
    const changes = { versions, retirements: retiring, isPartial: faults.size > 0, onProgress };
    const result = await this.runChecks(reader, caller, changes, scope);
    const { versions: checked, retirements } = result;
    this.count(checked);
    const { findings } = prepared;
    return { plan, faults, checked, retirements, changes: changesOf(result), findings };
  }

  read(
    caller: Caller,
    inputs: readonly BatchInput[],
    asked: ProposalOptions,
  ): ReturnType<typeof readRequest> {
    const { store, engine, policies } = this;
    return readRequest({ reader: store.reader, engine, policies }, caller, inputs, asked);
  }

  /** Undefined if the plan no longer holds. */
  private async commit(
    caller: Caller,
    batch: Batch,
    options: WriteOptions,
  ): Promise<Submitted | undefined> {
    const subjects = [...subjectsInvolved(batch.plan), ...(options.retire ?? [])];
    // The work may run more than once, and only its last verdicts count.
    let checked: CheckedVersion[] = [];
    const work = async (writer: Writer): Promise<Submitted | undefined> => {
      checked = [];
      await writer.lock(subjects);
      const plan = await batch.planAgain(writer);
      if (!isSamePlan(batch.plan, plan)) return undefined;
      return this.checkAndCommit(
        writer,
        caller,
        { ...batch, plan },
        options,
        (all) => (checked = all),
      );
    };
    const committing = isSmallAndUnreviewed(batch.plan, options)
      ? this.store.sharedTransaction(subjects, work)
      : this.store.transaction(work);
    return committing.finally(() => this.count(checked));
  }

  private async checkAndCommit(
    writer: Writer,
    caller: Caller,
    batch: Batch,
    options: WriteOptions,
    onChecked: (versions: CheckedVersion[]) => void,
  ): Promise<Submitted> {
    const { plan, candidates } = batch;
    const { description, findExisting, module, pull } = options;
    for (const proposal of plan.superseded) await withdrawProposal(writer, caller, proposal);
    await joinModule(writer, caller, plan, module);
    const unchanged = unchangedIn(plan);
    const { findings, ...prepared } = await this.prepare(writer, batch, options);
    const versions: PreparedVersion[] = [];
    for (const version of prepared.versions) {
      const existing = await findExisting?.(writer, version);
      if (existing === undefined) versions.push(version);
      else unchanged.push(existing);
    }
    if (versions.length + prepared.retirements.length === 0) {
      const awaited = plan.files.length === 0 ? prepared.awaited : [];
      const proposal = await proposalRetiring(writer, caller, awaited);
      return { ...NOTHING, proposal, unchanged, findings };
    }
    const checked = await this.runChecks(
      writer,
      caller,
      { ...prepared, versions, onProgress: options.onProgress },
      scopeOf(options),
    );
    onChecked(checked.versions);
    const why = describe(description, candidates);
    const more = { retirements: checked.retirements, pull };
    const committed = await this.pipeline.publisher.commit(
      writer,
      caller,
      checked.versions,
      why,
      more,
    );
    return { ...committed, unchanged, findings };
  }

  private async compile(
    caller: Caller,
    submissions: Submission[],
    options: ProposalOptions,
    purpose: 'compiling' | 'checking',
  ): Promise<Batch> {
    const { reader } = this.store;
    const hasPull = options.pull !== undefined;
    const compiled = await this.planner.compile(
      reader,
      caller,
      submissions,
      { purpose, hasPull },
      options.onProgress,
    );
    this.verdicts.invalid += compiled.faults.size;
    const missing = await findMissingFiles(reader, this.declarations, caller, compiled, options);
    return { ...compiled, missing };
  }

  private async prepare(
    reader: Reader,
    { plan, candidates, missing }: Batch,
    options: ProposalOptions,
  ): Promise<Prepared> {
    const { retirements, awaited } = await prepareRetirements(reader, this.policies, plan, options);
    const sources = candidates.map((candidate) => ({
      candidate,
      breakingReason: candidate.submission.breakingReason,
      leavesBehind: [
        ...(missing.leftBehind.get(candidate.submission.subject) ?? []),
        ...awaited.map(({ subject }) => subject),
      ],
    }));
    const versions = await this.pipeline.preparer.prepare({ ...plan, reader }, sources);
    return {
      versions,
      retirements,
      awaited,
      findings: [...missing.findings, ...awaited.map(underWay)],
    };
  }

  private runChecks(
    reader: Reader,
    caller: Caller,
    changes: Omit<TreeChanges, 'mayName'>,
    scope: CheckScope,
  ): Promise<CheckedChanges> {
    const mayName = ({ subject }: { subject: string }): boolean => can(caller, 'read', subject);
    return this.pipeline.checks.checkAll(reader, { ...changes, mayName }, scope);
  }

  private count(versions: CheckedVersion[]): void {
    for (const { row } of versions) {
      const refusal = row.findings.some(isBlockingBreak) ? 'incompatible' : 'refused';
      this.verdicts[passes(row.findings) ? 'passed' : refusal] += 1;
    }
  }
}

const NOTHING: Committed = { proposal: null, changes: [], added: [] };

/** Such as a Kafka client's registration. One proposer's proposals cannot share a transaction. */
function isSmallAndUnreviewed({ files, policyOf }: Plan, { retire = [] }: WriteOptions): boolean {
  const { subject, text } = files[0]?.submission ?? { subject: '', text: '' };
  const isOneFile = files.length === 1 && retire.length === 0;
  return isOneFile && text.length <= SMALL_TEXT && policyOf(subject).review === 'none';
}

function scopeOf({ pull }: ProposalOptions): CheckScope {
  return pull === undefined ? 'open' : 'published';
}

function unchangedIn({ files }: Plan): Contract[] {
  return files.flatMap(({ existing, submission }) => (!submission.isAutomatic && existing) || []);
}

function describe(overall: string | undefined, candidates: Candidate[]): string {
  const own = candidates.flatMap(({ submission: { subject, description } }) => {
    if (!description) return [];
    return candidates.length === 1 ? description : `${subject}: ${description}`;
  });
  return [overall ?? '', ...own].join('\n\n');
}
