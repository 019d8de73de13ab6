import type { SchemaEngine, SchemaType } from '#libs/formats';
import { readSubmissions } from '../compile/submission.js';
import { UNRESTRICTED } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import type { Store } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import type { Action, Actor, Change, Proposal, PullRequest, VersionKey } from '../model/types.js';
import type { VersionHistories } from '../model/version-history.js';
import type { Policies } from '../policy/policies.js';
import { auditProposal, newProposal } from '../proposals/transitions.js';
import type { Pipeline } from '../publish/pipeline.js';

export interface LostChange extends VersionKey {
  action: Action;
  schemaType: SchemaType;
  /** Without one, a new version keeps the path of the one before it. */
  path?: string;
  /** The file as it was proposed; null for a deletion or a retirement. */
  content: Uint8Array | null;
}

/** What a pull request still shows of a proposal that was lost with the database. */
export interface LostProposal extends Pick<Proposal, 'uuid' | 'kind'> {
  pull: PullRequest;
  changes: LostChange[];
}

const RECOVERY: Actor = { id: null, name: 'recovery' };
const DESCRIPTION = 'Rebuilt from its pull request after the database was lost.';

/** Opens lost proposals again, under their old version numbers. Only review can publish them. */
export class ProposalRecovery {
  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly policies: Policies,
    private readonly pipeline: Pipeline,
  ) {}

  async recover({ uuid, kind, pull, changes: lost }: LostProposal): Promise<Proposal> {
    const { compiler, preparer, checks, publisher } = this.pipeline;
    const storedAt = indexByVersion(await this.store.reader.contracts(lost));
    const inputs = lost.flatMap(({ content, ...change }) =>
      content === null || storedAt(change) ? [] : { ...change, schema: content },
    );
    const submissions = readSubmissions(this.engine, inputs);
    const candidates = await compiler.compileAsNew(this.store.reader, UNRESTRICTED, submissions);
    const subjects = [...lost, ...candidates.flatMap(({ links }) => links)].map((to) => to.subject);
    return this.store.transaction(async (writer) => {
      await writer.lock(subjects);
      const state = await this.policies.stateOf(writer, subjects);
      const changes = lost.map((change) => changeOf(change, state.histories));
      const sources = candidates.map((candidate) => ({ candidate }));
      const prepared = await preparer.prepare(state, sources);
      // Errors do not stop it here: the pull request shows them, and the check at merge decides.
      const checked = await checks.check(writer, prepared, 'open');
      const draft = newProposal(RECOVERY, { kind, changes, description: DESCRIPTION });
      const proposal = await writer.addProposal({ ...draft, uuid, pull });
      await publisher.storePending(writer, checked, proposal.id);
      await auditProposal(writer, RECOVERY, null, proposal);
      return proposal;
    });
  }
}

function changeOf({ content, path, ...change }: LostChange, histories: VersionHistories): Change {
  const entry = histories.entry(change);
  const possible = change.action === 'add' ? [undefined, 'deleted'] : ['published'];
  if (entry?.open || !possible.includes(entry?.state)) {
    const fate = entry?.open ? `in proposal ${entry.open.proposalId}` : (entry?.state ?? 'unknown');
    throw new Refusal('wrong-state', `${nameOf(change)} is ${fate}.`);
  }
  const { caseCollisionIndex } = histories.of(change.subject);
  return { ...change, caseCollisionIndex, findings: [], breakingReason: null, waivers: [] };
}
