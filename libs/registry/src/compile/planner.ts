import type { SchemaEngine } from '#libs/formats';
import type { Caller } from '../model/access.js';
import { LIMITS } from '../model/limits.js';
import type { Reader } from '../model/ports.js';
import type { Progress } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Compiled, Compiler } from './compiler.js';
import { conflictedIn, resolveConflicts } from './followers.js';
import { NO_PINS, type Pins } from './pins.js';
import { planSubmission, type Plan, type PlanOptions } from './plan.js';
import { readSubmissions, type Submission } from './submission.js';

export interface CompiledPlan extends Compiled {
  plan: Plan;
  /** The same batch, with the same choices, as another reader sees it. */
  planAgain: (reader: Reader) => Promise<Plan>;
}

/** Plans and compiles a batch, again where compiling shows that its imports need other versions. */
export class Planner {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly policies: Policies,
    private readonly compiler: Compiler,
  ) {}

  async compile(
    reader: Reader,
    caller: Caller,
    sent: readonly Submission[],
    options: Omit<PlanOptions, 'pins'>,
    onProgress?: (progress: Progress) => void,
  ): Promise<CompiledPlan> {
    const { engine, policies, compiler } = this;
    const submissions = [...sent];
    let pins = NO_PINS;
    // Each round adds a meaning, a pin or a follower, and takes none back.
    for (;;) {
      const plan = await planSubmission(reader, policies, caller, submissions, {
        ...options,
        pins,
      });
      // Followers may prove needless, so the files that they follow are compiled first.
      const edited = withoutFollowers(plan);
      const first = await compiler.compile(reader, edited ?? plan, onProgress);
      const meanings = new Map([...pins.meanings, ...unchangedMeanings(plan, first)]);
      if (meanings.size > pins.meanings.size) {
        pins = { ...pins, meanings };
        continue;
      }
      const compiled = edited ? await compiler.compile(reader, plan, onProgress) : first;
      const conflicted = conflictedIn(plan, compiled.faults);
      const resolution =
        conflicted.length > 0 && submissions.length <= LIMITS.proposalFiles
          ? await resolveConflicts({ reader, policies, caller }, plan, conflicted, pins)
          : undefined;
      if (resolution === undefined) {
        const again = { ...options, pins, purpose: 'checking' } as const;
        return {
          ...compiled,
          plan,
          planAgain: (other) => planSubmission(other, policies, caller, submissions, again),
        };
      }
      pins = { ...pins, versions: resolution.versions };
      const { breakingReason } = sent.find((file) => file.breakingReason) ?? {};
      for (const follower of readSubmissions(engine, resolution.followers)) {
        submissions.push({ ...follower, breakingReason, isAutomatic: true });
      }
    }
  }
}

/** The plan without the followers that no edited file needs. Undefined if it has no such one. */
function withoutFollowers(plan: Plan): Plan | undefined {
  const needed = new Set<string>();
  for (const { submission, links, follows, existing } of plan.files.toReversed()) {
    if (existing || (follows && !needed.has(submission.subject))) continue;
    for (const { subject } of links) needed.add(subject);
  }
  const files = plan.files.filter((file) => !file.follows || needed.has(file.submission.subject));
  return files.length < plan.files.length ? { ...plan, files } : undefined;
}

/** Of the changed files that others of the batch import, and that mean what they did before. */
function unchangedMeanings(plan: Plan, { candidates }: Compiled): Pins['meanings'] {
  const imported = new Set(plan.files.flatMap(({ links }) => links.map(({ subject }) => subject)));
  const same = candidates.filter(
    ({ submission: { subject }, schema }) =>
      imported.has(subject) &&
      plan.histories.of(subject).entries.some((e) => e.fingerprint === schema.fingerprint),
  );
  return new Map(same.map(({ submission, schema }) => [submission.subject, schema]));
}
