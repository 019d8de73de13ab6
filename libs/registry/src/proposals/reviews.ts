import { passes } from '../model/findings.js';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import type { CompiledSchemaCache } from '../compile/compiled-schema-cache.js';
import { findProposal, loadProposal, loadHistory, subjectsOf } from '../model/loading.js';
import type { Actor, Proposal, PullRequest, Version, VersionKey } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { PublishedFile, Store, Writer } from '../model/ports.js';
import { hasEvents, proposedEvent } from './events.js';
import type { VersionPublisher } from '../publish/version-publisher.js';
import {
  auditProposal,
  closeProposal,
  concludeProposal,
  isUndecided,
  lockProposal,
} from './transitions.js';
import type {
  ProposalDetails,
  ProposedFile,
  MergeDetails,
  ReviewedFile,
  Verdict,
} from '../model/review-types.js';
import type { ProposalDetailsLoader } from './proposal-details.js';
import type { ProposalChecker } from './proposal-checker.js';
import type { ReviewedSourceReader } from './reviewed-sources.js';

const FILES_AT_ONCE = 200;

/** Runs a merge's transaction. `work` may run more than once, and dates what it writes `now`. */
export type MergeTransaction = (
  work: (writer: Writer, now: Date) => Promise<Proposal>,
) => Promise<Proposal>;

/** What the reader does to proposals. Every call can be repeated without harm. */
export class Reviews {
  constructor(
    private readonly store: Store,
    private readonly texts: ReviewedSourceReader,
    private readonly checker: ProposalChecker,
    private readonly publisher: VersionPublisher,
    private readonly detailsLoader: ProposalDetailsLoader,
    private readonly compatibility: CompatibilityChecker,
    private readonly schemas: CompiledSchemaCache,
    private readonly policies: Policies,
  ) {}

  proposal(id: number): Promise<Proposal | undefined> {
    return findProposal(this.store.reader, id);
  }

  async proposalOfPull(pullNumber: number): Promise<Proposal | undefined> {
    return (await this.store.reader.proposals({ pullNumber }))[0];
  }

  openProposals(filter: { subjects?: readonly string[] } = {}): Promise<Proposal[]> {
    return this.store.reader.proposals({ ...filter, state: 'open' });
  }

  /** With `files`, as a reviewer has edited it. */
  async details(id: number, files?: readonly ReviewedFile[]): Promise<ProposalDetails> {
    return this.detailsLoader.of(await loadProposal(this.store.reader, id), files);
  }

  /** Far cheaper than `details`, which checks and compares each of them. */
  files(proposal: Proposal): Promise<ProposedFile[]> {
    return this.detailsLoader.filesOf(proposal);
  }

  async *published(): AsyncIterable<PublishedFile> {
    let after: VersionKey | undefined;
    do {
      const files = await this.store.reader.publishedFiles({ after, limit: FILES_AT_ONCE });
      yield* files;
      after = files.length === FILES_AT_ONCE ? files.at(-1) : undefined;
    } while (after !== undefined);
  }

  attachPull(id: number, pull: PullRequest): Promise<Proposal> {
    return this.annotate(id, { pull });
  }

  noteError(id: number, message: string | null): Promise<Proposal> {
    return this.annotate(id, { lastError: message?.replaceAll('\0', '') ?? null });
  }

  recordApprovers(id: number, approvers: string[]): Promise<Proposal> {
    return this.annotate(id, { approvers });
  }

  /** What `merge` would say of these files now. It stores nothing. */
  async inspect(id: number, files: readonly ReviewedFile[]): Promise<Verdict> {
    const { reader } = this.store;
    const proposal = await loadProposal(reader, id);
    const texts = await this.texts.read(reader, proposal, files);
    const { findings } = await this.checker.check(reader, proposal, texts, 'published');
    return { ok: passes(findings), findings };
  }

  /** Publishes what landed if it passes, and otherwise marks the proposal failed. */
  async merge(
    id: number,
    { files, commit, mergedBy, approvers }: MergeDetails,
    transaction: MergeTransaction = (work) =>
      this.store.transaction((writer) => work(writer, new Date())),
  ): Promise<Proposal> {
    const found = await loadProposal(this.store.reader, id);
    if (!isUndecided(found)) return found;
    const texts = await this.texts.read(this.store.reader, found, files);
    return transaction(async (writer, now) => {
      const proposal = await lockProposal(writer, found, texts.importedSubjects);
      if (!isUndecided(proposal)) return proposal;
      const check = await this.checker.check(writer, proposal, texts, 'published');
      const { changes, additions, findings } = check;
      const record = { commit, approvers, lastError: null, decidedAt: now };
      if (!passes(findings)) {
        return closeProposal(writer, mergedBy, proposal, { ...record, state: 'failed', findings });
      }
      const leaving = changes.filter(({ change }) => change.action === 'delete');
      const deleted = leaving.map(({ row }): Version => ({ ...row, state: 'deleted' }));
      await writer.updateVersions(deleted, { state: 'deleted' });
      const retired = proposal.changes.filter(({ action }) => action === 'retire');
      await writer.retire(retired, now);
      const added = await this.publisher.publish(writer, additions, { proposalId: id, now });
      const versions = [...deleted, ...added];
      const checked = changes.map(({ change }) => change);
      const outcome = { ...record, state: 'merged' as const, changes: checked };
      const merged = await concludeProposal(writer, mergedBy, proposal, outcome, versions);
      if (texts.edited.size > 0) await this.relabelPending(writer, merged);
      return merged;
    });
  }

  async reject(id: number, actor: Actor): Promise<Proposal> {
    const found = await loadProposal(this.store.reader, id);
    if (found.state !== 'open') return found;
    return this.store.transaction(async (writer) => {
      const proposal = await lockProposal(writer, found);
      if (proposal.state !== 'open') return proposal;
      return closeProposal(writer, actor, proposal, { state: 'rejected', lastError: null });
    });
  }

  /** Opens a rejected proposal again if it still passes. */
  async reopen(id: number, actor: Actor = { id: null, name: 'reviewer' }): Promise<Verdict> {
    const found = await loadProposal(this.store.reader, id);
    const texts = await this.texts.read(this.store.reader, found);
    return this.store.transaction(async (writer) => {
      const proposal = await lockProposal(writer, found, texts.importedSubjects);
      if (proposal.state !== 'rejected') return { ok: proposal.state === 'open', findings: [] };
      const { changes, findings } = await this.checker.check(writer, proposal, texts, 'open');
      if (!passes(findings)) return { ok: false, findings };
      for (const { row } of changes) {
        const { semver, findings } = row;
        if (row.id === null)
          await writer.updateVersions([row], { state: 'pending', semver, findings });
      }
      const reopened: Proposal = {
        ...proposal,
        state: 'open',
        changes: changes.map(({ change }) => change),
        decidedBy: null,
        decidedAt: null,
      };
      await writer.saveProposal(reopened);
      const announced = changes.filter(({ change }) => hasEvents(change));
      await writer.emit(announced.map((c) => proposedEvent(id, c.change, c.row.text)));
      await auditProposal(writer, actor, proposal.state, reopened);
      await this.relabelPending(writer, reopened);
      return { ok: true, findings };
    });
  }

  private async annotate(id: number, patch: Partial<Proposal>): Promise<Proposal> {
    const found = await loadProposal(this.store.reader, id);
    if (JSON.stringify({ ...found, ...patch }) === JSON.stringify(found)) return found;
    return this.store.transaction(async (writer) => {
      const proposal = { ...(await lockProposal(writer, found)), ...patch };
      await writer.saveProposal(proposal);
      return proposal;
    });
  }

  /** An edit or a reopening can raise what later labels must be, if they are to leave room. */
  private async relabelPending(writer: Writer, proposal: Proposal): Promise<void> {
    const policyOf = await this.policies.load(writer, subjectsOf(proposal));
    for (const { subject, version: changed } of proposal.changes) {
      const history = await loadHistory(writer, subject);
      for (const entry of history.entries) {
        if (entry.state !== 'pending' || entry.version <= changed) continue;
        const schema = await this.schemas.one(writer, entry);
        const input = { history, policy: policyOf(subject), version: entry.version, schema };
        entry.semver = await this.compatibility.label(writer, input, 'open');
        await writer.updateVersions([entry], { semver: entry.semver });
      }
    }
  }
}
