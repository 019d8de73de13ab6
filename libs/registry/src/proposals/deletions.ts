import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { consequencesOfDeleting, refuseIfImported } from '../checks/deletion.js';
import { authorize, can, type Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { passes, summarize } from '../model/findings.js';
import { loadContract, loadContracts, loadProposal, subjectsOf } from '../model/loading.js';
import type { Store, Writer } from '../model/ports.js';
import { LATEST, type Selector } from '../model/selector.js';
import type { Change, Proposal, VersionKey } from '../model/types.js';
import { isLeaving, isPublished } from '../model/version-history.js';
import { requireWritable, type Policies, type RegistryState } from '../policy/policies.js';
import { modeAllows } from '../policy/policy.js';
import { notPublished, requireEntry } from '../reading/missing.js';
import type { ImporterChecks } from '../tree/importers.js';
import { checkInUse } from '../usage/in-use.js';
import { recordUnreviewed } from './events.js';
import { lockProposal, openProposal, withdrawProposal } from './transitions.js';

/** A proposal that is open or was just withdrawn, or the changes that needed no review. */
export type Outcome = { proposal: Proposal } | { proposal: null; changes: Change[] };

interface Removal extends Pick<Change, 'subject' | 'findings'> {
  kind: 'delete' | 'delete-subject';
  leaving: VersionKey[];
  description: string | undefined;
}

export class Deletions {
  constructor(
    private readonly store: Store,
    private readonly policies: Policies,
    private readonly compatibility: CompatibilityChecker,
    private readonly importers: ImporterChecks,
  ) {}

  /** Asking again gives the same proposal. A pending version's proposal is withdrawn. */
  deleteVersion(
    caller: Caller,
    subject: string,
    selector: Selector,
    description?: string,
  ): Promise<Outcome> {
    return this.withSubject(caller, subject, async (writer, state) => {
      const entry = await requireEntry(writer, state.histories.of(subject), selector);
      if (entry.open?.action === 'retire') {
        const message = `Proposal ${entry.open.proposalId} would retire "${subject}".`;
        throw new Refusal('wrong-state', `${message} Have it decided, or withdraw it.`);
      }
      if (entry.open !== null) {
        const proposal = await loadProposal(writer, entry.open.proposalId);
        return { proposal: isLeaving(entry) ? proposal : await withdraw(writer, caller, proposal) };
      }
      if (!isPublished(entry)) throw notPublished(await loadContract(writer, entry));
      const findings = [
        ...(await consequencesOfDeleting(this.compatibility, state, entry)),
        ...(await this.importers.checkDeletion(state, entry, (f) =>
          can(caller, 'read', f.subject),
        )),
      ];
      const removal = { subject, leaving: [entry], findings, description };
      return remove(writer, caller, state, { ...removal, kind: 'delete' });
    });
  }

  /** One proposal for all published versions, in place of whatever is open on the subject. */
  deleteSubject(caller: Caller, subject: string, description?: string): Promise<Outcome> {
    return this.withSubject(caller, subject, async (writer, state) => {
      const history = state.histories.of(subject);
      const leaving = history.entries.filter(isPublished);
      const open = await writer.proposals({ state: 'open', subjects: [subject] });
      const repeated = open.find(
        ({ kind, changes }) => kind === 'delete-subject' && changes.length === leaving.length,
      );
      let withdrawn: Proposal | undefined;
      for (const proposal of open) {
        if (proposal !== repeated) withdrawn = await withdraw(writer, caller, proposal);
      }
      if (repeated !== undefined) return { proposal: repeated };
      if (leaving.length === 0) {
        if (withdrawn !== undefined) return { proposal: withdrawn };
        await requireEntry(writer, history, LATEST);
      }
      const kind = 'delete-subject';
      return remove(writer, caller, state, { kind, subject, leaving, findings: [], description });
    });
  }

  private async withSubject(
    caller: Caller,
    subject: string,
    work: (writer: Writer, state: RegistryState) => Promise<Outcome>,
  ): Promise<Outcome> {
    authorize(caller, 'propose', subject);
    // Open proposals may be withdrawn, and locks taken all at once cannot cross.
    const open = await this.store.reader.proposals({ state: 'open', subjects: [subject] });
    return this.store.transaction(async (writer) => {
      await writer.lock([subject, ...open.flatMap(subjectsOf)]);
      return work(writer, await this.policies.stateOf(writer, [subject]));
    });
  }
}

async function withdraw(writer: Writer, caller: Caller, proposal: Proposal): Promise<Proposal> {
  return withdrawProposal(writer, caller, await lockProposal(writer, proposal));
}

async function remove(
  writer: Writer,
  caller: Caller,
  { histories, policyOf }: RegistryState,
  { kind, subject, leaving, findings: consequences, description }: Removal,
): Promise<Outcome> {
  const [{ caseCollisionIndex }, policy] = [histories.of(subject), policyOf(subject)];
  // An import replays another registry's history, its deletions too.
  const isImport = modeAllows(policy, 'import') && can(caller, 'administer', subject);
  if (!isImport) requireWritable(subject, policy);
  await refuseIfImported(writer, caller, leaving);
  const findings = [...consequences, ...(await checkInUse(writer, policy, leaving))];
  if (!isImport && !passes(findings))
    throw new Refusal('incompatible', summarize(findings), { findings });
  const contracts = leaving.map(await loadContracts(writer, leaving));
  const changes = contracts.map(({ version, schemaType }, index): Change => {
    const changed = { subject, version, caseCollisionIndex, schemaType };
    const own = index === 0 ? findings : [];
    return { action: 'delete', ...changed, findings: own, breakingReason: null, waivers: [] };
  });
  if (policy.review === 'required' && !isImport) {
    const draft = { kind, description, changes };
    return { proposal: await openProposal(writer, caller, draft, contracts) };
  }
  await writer.updateVersions(leaving, { state: 'deleted' });
  const deleted = contracts.map((contract) => ({ ...contract, state: 'deleted' as const }));
  await recordUnreviewed(writer, caller, 'delete', deleted);
  return { proposal: null, changes };
}
