import type { Finding } from '#libs/formats';
import type { Caller } from '../model/access.js';
import type { CheckResult } from '../checks/compatibility-checker.js';
import { about, isError, passes, summarize } from '../model/findings.js';
import { IMPORT_UNAVAILABLE } from '../checks/references.js';
import { changeFor, waiversFor, type VersionChecks } from '../checks/version-checks.js';
import type { CompiledSchemaCache } from '../compile/compiled-schema-cache.js';
import { Refusal } from '../model/errors.js';
import type { Contract, Proposal } from '../model/types.js';
import { requireWritable, type Policies } from '../policy/policies.js';
import type { NewVersion, Reader, Writer } from '../model/ports.js';
import { asPublished, recordUnreviewed } from './publication.js';
import { openProposal } from '../proposals/transitions.js';
import type { VersionHistories } from '../model/version-history.js';
import { contentOf, referencesOf, type Candidate } from '../compile/compiler.js';
import { placeOf } from '../compile/import-resolution.js';
import { isPinned } from '../compile/plan.js';

export interface Assessment extends CheckResult {
  candidate: Candidate;
  version: number;
  /** Whether its own policy asks for review. */
  needsReview: boolean;
}

export interface Committed {
  /** Null where no review was needed, so that the contracts are published already. */
  proposal: Proposal | null;
  added: Contract[];
}

type Verdict = 'passed' | 'incompatible' | 'refused';

/** Judges compiled files against the policy, and stores those that pass. */
export class VersionPublisher {
  /** How many files have had each verdict. */
  readonly verdicts: Record<Verdict, number> = { passed: 0, incompatible: 0, refused: 0 };

  constructor(
    private readonly policies: Policies,
    private readonly versionChecks: VersionChecks,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  async assess(
    reader: Reader,
    histories: VersionHistories,
    candidates: readonly Candidate[],
  ): Promise<Assessment[]> {
    const subjects = candidates.map(({ submission }) => submission.subject);
    const policyOf = await this.policies.load(reader, subjects);
    const assessments: Assessment[] = [];
    for (const candidate of candidates) {
      const { submission, schema, links, lint, roots } = candidate;
      const { subject, metadata = null, breakingReason } = submission;
      const [policy, history] = [policyOf(subject), histories.of(subject)];
      requireWritable(subject, policy);
      const version = history.lastVersion + 1;
      const needsReview = policy.review === 'required';
      const waivers = waiversFor(policy, breakingReason);
      const imports = links
        .filter(isPinned)
        .map((to) => ({ ...to, place: placeOf(submission, to.name) }));
      const addition = {
        history,
        policy,
        version,
        schema,
        metadata,
        waivers,
        imports,
        lint,
        roots,
      };
      const checkResult = await this.versionChecks.check(reader, addition, histories, 'open');
      this.verdicts[verdictOn(checkResult.findings)] += 1;
      assessments.push({ ...checkResult, candidate, version, needsReview });
    }
    return assessments;
  }

  /** The subjects must be locked, and `histories` read under that lock. */
  async commit(
    writer: Writer,
    caller: Caller,
    histories: VersionHistories,
    candidates: readonly Candidate[],
    description?: string,
  ): Promise<Committed> {
    const assessments = await this.assess(writer, histories, candidates);
    const failed = assessments.filter(({ findings }) => !passes(findings));
    if (failed.length > 0) throw refusalOf(failed);
    for (const { schema } of candidates) this.schemas.keep(schema);

    const pending = assessments.map((assessment) => pendingVersion(assessment, histories));
    if (!assessments.some(({ needsReview }) => needsReview)) {
      const published = await asPublished(writer, pending);
      await writer.addVersions(published);
      await recordUnreviewed(writer, caller, 'add', published);
      return {
        proposal: null,
        added: published.map((version) => ({ ...version, proposal: null })),
      };
    }
    const changes = assessments.map((assessment) => {
      const { subject, schemaType, breakingReason } = assessment.candidate.submission;
      const added = { version: assessment.version, schemaType };
      return changeFor(histories.of(subject), added, assessment, breakingReason);
    });
    const kind = changes.length === 1 ? 'add' : 'batch';
    const texts = new Map(pending.map(({ subject, text }) => [subject, text]));
    const proposal = await openProposal(
      writer,
      caller,
      { kind, description, changes },
      (change) => ({
        text: texts.get(change.subject) ?? '',
      }),
    );
    const added = pending.map((version) => ({ ...version, proposalId: proposal.id }));
    await writer.addVersions(added);
    return { proposal, added: added.map((version) => ({ ...version, proposal })) };
  }
}

function verdictOn(findings: Finding[]): Verdict {
  if (passes(findings)) return 'passed';
  return findings.filter(isError).some(({ breaks }) => breaks.length > 0)
    ? 'incompatible'
    : 'refused';
}

function pendingVersion(assessment: Assessment, histories: VersionHistories): NewVersion {
  const { candidate, version, semver, findings } = assessment;
  const references = referencesOf(candidate.links, (to) => histories.of(to).lastVersion + 1);
  return {
    ...contentOf(candidate, references),
    subject: candidate.submission.subject,
    version,
    state: 'pending',
    semver,
    id: null,
    findings,
    proposalId: null,
    deprecation: null,
    disabled: false,
    createdAt: new Date(),
    publishedAt: null,
  };
}

function refusalOf(failed: readonly Assessment[]): Refusal {
  const findings = failed.flatMap(({ candidate, findings: found }) =>
    about(candidate.submission.subject, found),
  );
  const isReasonUnused = failed.some(
    ({ candidate, needsReview }) => !needsReview && candidate.submission.breakingReason,
  );
  const note = isReasonUnused ? ' A "breakingReason" counts only where review is required.' : '';
  return refusalFor(findings, note);
}

/** The refusal that fits a list of findings with at least one error. */
export function refusalFor(findings: Finding[], note = ''): Refusal {
  const errors = findings.filter(isError);
  const breaking = errors.filter(({ breaks }) => breaks.length > 0);
  if (breaking.length > 0) {
    return new Refusal('incompatible', summarize(breaking) + note, { findings });
  }
  const isImport = errors.some(({ rule }) => rule === IMPORT_UNAVAILABLE);
  const code = isImport ? 'import-unavailable' : 'policy-violation';
  return new Refusal(code, summarize(errors), { findings });
}
