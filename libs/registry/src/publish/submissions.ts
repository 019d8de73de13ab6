import type { Finding, SchemaEngine } from '#libs/formats';
import { authorize, type Caller } from '../model/access.js';
import { error, passes } from '../model/findings.js';
import { Refusal } from '../model/errors.js';
import type { Contract } from '../model/types.js';
import type { Store, Writer } from '../model/ports.js';
import { withdrawProposal } from '../proposals/transitions.js';
import type { VersionPublisher, Committed } from './version-publisher.js';
import type { Candidate, Compiler } from '../compile/compiler.js';
import { isSamePlan, planSubmission, subjectsInvolved, type Plan } from '../compile/plan.js';
import {
  invalidSchemas,
  readSubmissions,
  type Submission,
  type SubmissionInput,
} from '../compile/submission.js';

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

const ATTEMPTS = 5;

const IMPORT_FAILED = error({
  rule: 'IMPORT_FAILED',
  message: 'It was not checked, because a file that it imports has errors.',
  fix: 'Mend that file first.',
});

export class Submissions {
  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly compiler: Compiler,
    private readonly publisher: VersionPublisher,
  ) {}

  /**
   * Compiling takes no lock and no connection, so that a flood of it cannot hold up reads. If the
   * registry has moved on by the time the lock is held, the work is done again.
   */
  async submit(
    caller: Caller,
    inputs: readonly SubmissionInput[],
    description?: string,
  ): Promise<Submitted> {
    const submissions = readSubmissions(this.engine, inputs);
    for (const { subject } of submissions) authorize(caller, 'propose', subject);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const plan = await planSubmission(this.store.reader, caller, submissions, 'compiling');
      const { candidates, faults } = await this.compiler.compile(this.store.reader, plan);
      if (faults.size > 0) throw invalidSchemas(faults);
      if (candidates.length === 0 && plan.superseded.length === 0) {
        return { proposal: null, added: [], unchanged: unchangedIn(plan) };
      }
      const submitted = await this.store.transaction(async (writer) => {
        await writer.lock(subjectsInvolved(plan));
        const current = await planSubmission(writer, caller, submissions);
        if (!isSamePlan(plan, current)) return undefined;
        return this.carryOut(writer, caller, current, candidates, description);
      });
      if (submitted !== undefined) return submitted;
    }
    throw new Refusal('busy', 'These subjects keep changing. Try again.', { retryAfterSeconds: 1 });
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
    const submissions = readSubmissions(this.engine, inputs);
    for (const { subject } of submissions) authorize(caller, 'read', subject);
    const { reader } = this.store;
    const plan = await planSubmission(reader, caller, submissions);
    const { candidates, faults } = await this.compiler.compile(reader, plan);
    const assessments = await this.publisher.assess(reader, plan.histories, candidates);
    const assessed = new Map(assessments.map((found) => [found.candidate.submission, found]));
    return plan.files.map(({ submission, existing }) => {
      const { subject } = submission;
      const known = existing ?? assessed.get(submission);
      const found = faults.get(subject) ?? [];
      const findings = known?.findings ?? (found.length > 0 ? found : [IMPORT_FAILED]);
      const { version = null, semver = null } = known ?? {};
      return { subject, ok: passes(findings), findings, version, semver, unchanged: !!existing };
    });
  }

  private async carryOut(
    writer: Writer,
    caller: Caller,
    plan: Plan,
    candidates: readonly Candidate[],
    description: string | undefined,
  ): Promise<Submitted> {
    for (const proposal of plan.superseded) await withdrawProposal(writer, caller, proposal);
    const unchanged = unchangedIn(plan);
    if (candidates.length === 0) return { proposal: null, added: [], unchanged };
    const why = describe(
      description,
      candidates.map(({ submission }) => submission),
    );
    const committed = await this.publisher.commit(writer, caller, plan.histories, candidates, why);
    return { ...committed, unchanged };
  }
}

function unchangedIn({ files }: Plan): Contract[] {
  return files.flatMap(({ existing }) => existing ?? []);
}

function describe(overall: string | undefined, submissions: readonly Submission[]): string {
  const own = submissions.flatMap(({ subject, description }) => {
    if (!description) return [];
    return submissions.length === 1 ? description : `${subject}: ${description}`;
  });
  return [overall ?? '', ...own].join('\n\n');
}
