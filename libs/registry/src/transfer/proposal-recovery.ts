import type { SchemaEngine, SchemaType } from '#libs/formats';
import { UNRESTRICTED } from '../model/access.js';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { Refusal } from '../model/errors.js';
import { loadContract, loadHistories } from '../model/loading.js';
import type { Action, Actor, Change, Proposal, PullRequest, VersionKey } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { NewVersion, Store, Writer } from '../model/ports.js';
import { auditProposal, newProposal } from '../proposals/transitions.js';
import { nameOf } from '../model/subject.js';
import { contentOf, referencesOf, type Candidate, type Compiler } from '../compile/compiler.js';
import { planAsNew } from '../compile/plan.js';
import { invalidSchemas, readSubmissions, type SubmissionInput } from '../compile/submission.js';
import type { VersionHistories } from '../model/version-history.js';

export interface LostChange extends VersionKey {
  action: Action;
  schemaType: SchemaType;
  /** The file as it was proposed; null for a deletion. */
  content: Uint8Array | null;
}

/** What a pull request still shows of a proposal that was lost with the database. */
export interface LostProposal extends Pick<Proposal, 'uuid' | 'kind'> {
  pull: PullRequest;
  changes: LostChange[];
}

const RECOVERY: Actor = { id: null, name: 'recovery' };

/** Opens lost proposals again, under their old version numbers. Only review can publish them. */
export class ProposalRecovery {
  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly compiler: Compiler,
    private readonly compatibilityChecker: CompatibilityChecker,
    private readonly policies: Policies,
  ) {}

  async recover(lost: LostProposal): Promise<Proposal> {
    const candidates = await this.compile(lost.changes);
    return this.store.transaction(async (writer) => {
      const subjects = lost.changes.map(({ subject }) => subject);
      const imported = candidates.flatMap(({ links }) => links.map(({ subject }) => subject));
      await writer.lock([...subjects, ...imported]);
      const histories = await loadHistories(writer, subjects);
      const changes = lost.changes.map((change) => changeOf(change, histories));
      const proposal = await writer.addProposal(proposalOf(lost, changes));
      await writer.addVersions(await this.pendingVersions(writer, proposal, histories, candidates));
      await auditProposal(writer, RECOVERY, null, proposal);
      return proposal;
    });
  }

  /** A path is not in the pull request, so a new version keeps that of the one before it. */
  private async compile(changes: readonly LostChange[]): Promise<Candidate[]> {
    const { reader } = this.store;
    const subjects = changes.map(({ subject }) => subject);
    const histories = await loadHistories(reader, subjects);
    const inputs: SubmissionInput[] = [];
    for (const { subject, version, schemaType, content } of changes) {
      if (content === null || histories.entry({ subject, version })) continue;
      const earlier = histories.of(subject).entries.findLast((entry) => entry.version < version);
      const path = earlier && (await loadContract(reader, earlier)).path;
      inputs.push({ subject, schemaType, path, schema: content });
    }
    const plan = await planAsNew(reader, UNRESTRICTED, readSubmissions(this.engine, inputs));
    const { candidates, faults } = await this.compiler.compile(reader, plan);
    if (faults.size > 0) throw invalidSchemas(faults);
    return candidates;
  }

  private async pendingVersions(
    writer: Writer,
    { id: proposalId, changes, createdAt }: Proposal,
    histories: VersionHistories,
    candidates: readonly Candidate[],
  ): Promise<NewVersion[]> {
    const numbers = new Map(changes.map(({ subject, version }) => [subject, version]));
    const versionOf = (subject: string): number => numbers.get(subject) ?? 0;
    const policyOf = await this.policies.load(writer, [...numbers.keys()]);
    const versions: NewVersion[] = [];
    for (const candidate of candidates) {
      const { subject } = candidate.submission;
      const version = versionOf(subject);
      const place = { history: histories.of(subject), policy: policyOf(subject), version };
      const checkInput = { ...place, schema: candidate.schema, metadata: null, waivers: [] };
      const { semver, findings } = await this.compatibilityChecker.check(
        writer,
        checkInput,
        'open',
      );
      versions.push({
        ...contentOf(candidate, referencesOf(candidate.links, versionOf)),
        subject,
        version,
        semver,
        findings,
        proposalId,
        createdAt,
        state: 'pending',
        id: null,
        deprecation: null,
        disabled: false,
        publishedAt: null,
      });
    }
    return versions;
  }
}

function changeOf({ content, ...change }: LostChange, histories: VersionHistories): Change {
  const entry = histories.entry(change);
  const possible = change.action === 'add' ? [undefined, 'deleted'] : ['published'];
  if (entry?.open || !possible.includes(entry?.state)) {
    const fate = entry?.open ? `in proposal ${entry.open.proposalId}` : (entry?.state ?? 'unknown');
    throw new Refusal('wrong-state', `${nameOf(change)} is ${fate}.`);
  }
  const { caseCollisionIndex } = histories.of(change.subject);
  return { ...change, caseCollisionIndex, findings: [], breakingReason: null, waivers: [] };
}

function proposalOf({ uuid, kind, pull }: LostProposal, changes: Change[]): Omit<Proposal, 'id'> {
  const description = 'Rebuilt from its pull request after the database was lost.';
  return { ...newProposal(RECOVERY, { kind, changes, description }), uuid, pull };
}
