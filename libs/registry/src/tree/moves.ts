import type { Memory, RetirementOptions, SchemaEngine } from '#libs/formats';
import type { CompatibilityChecker, Related } from '../checks/compatibility-checker.js';
import { grade, type ComparisonResult, type Grades } from '../checks/grading.js';
import { loadHistories } from '../model/loading.js';
import type { Reader } from '../model/ports.js';
import { LATEST } from '../model/selector.js';
import { select, type VersionHistory } from '../model/version-history.js';
import type { Policies } from '../policy/policies.js';
import { directionOf } from '../policy/policy.js';
import type { PreparedVersion } from '../publish/prepare.js';
import { typesOnlyIn, type Declarations, type Declarer } from './declarations.js';
import type { Retirement } from './retirement.js';
import type { Survey } from './survey.js';

/** Follows types from file to file, so that each is compared with its old self. */
export class MoveChecks {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly declarations: Declarations,
    private readonly checker: CompatibilityChecker,
    private readonly policies: Policies,
  ) {}

  async relatedTo(reader: Reader, survey: Survey, subject: string): Promise<Related> {
    const file = survey.added.get(subject) ?? survey.previous.get(subject);
    const homes = file ? survey.formerHomesOf(file).map((home) => home.subject) : [];
    const histories = homes.length === 0 ? [] : (await loadHistories(reader, homes)).all;
    const inherited: Memory[] = [];
    for (const history of histories) {
      const memory = await this.checker.memoryOf(reader, history);
      if (memory !== undefined) inherited.push(memory);
    }
    const formerHome = histories[0] && select(histories[0], LATEST);
    return { elsewhere: survey.destinationsOf(subject), inherited, formerHome };
  }

  async checkRetirement(reader: Reader, survey: Survey, retirement: Retirement): Promise<Grades> {
    const { history, policy, waivers } = retirement;
    const file = survey.previous.get(history.subject);
    const { elsewhere, inherited } = await this.relatedTo(reader, survey, history.subject);
    const options = { direction: directionOf(policy.compatibility), elsewhere, inherited };
    return grade(file ? await this.compare(reader, file, history, options) : [], policy, waivers);
  }

  /** The types that a version takes over from files that stay, each under its old file's policy. */
  async checkLeftBehind(
    reader: Reader,
    survey: Survey,
    { row, schema, leavesBehind, waivers }: PreparedVersion,
  ): Promise<Grades[]> {
    const subjects = leavesBehind.filter((subject) => !survey.replaced.has(subject));
    const own = survey.added.get(row.subject);
    const only = own ? typesOnlyIn(own, survey.previous.get(row.subject)) : [];
    if (subjects.length === 0 || only.length === 0) return [];
    const { histories, policyOf } = await this.policies.stateOf(reader, subjects);
    const latest = histories.all.flatMap((h) => (!h.retired && select(h, LATEST)) || []);
    const grades: Grades[] = [];
    for (const [subject, file] of await this.declarations.ofStored(reader, latest)) {
      const policy = policyOf(subject);
      const options = { direction: directionOf(policy.compatibility), elsewhere: [schema], only };
      const comparisons = await this.compare(reader, file, histories.of(subject), options);
      grades.push(grade(comparisons, policy, waivers));
    }
    return grades;
  }

  private async compare(
    reader: Reader,
    { schema }: Declarer,
    history: VersionHistory,
    options: RetirementOptions,
  ): Promise<ComparisonResult[]> {
    const other = select(history, LATEST);
    const memory = await this.checker.memoryOf(reader, history);
    const breaks = await this.engine.retire(schema, { ...options, memory });
    return other ? [{ other, isLater: false, breaks, waivers: [] }] : [];
  }
}
