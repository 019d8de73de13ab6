import type { Finding } from '#libs/formats';
import { authorize, can, type Caller } from '../model/access.js';
import { checkImporters, consequencesOfDeleting } from '../checks/deletion.js';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { summarize } from '../model/findings.js';
import { Refusal } from '../model/errors.js';
import {
  loadContract,
  loadContracts,
  loadProposal,
  loadHistory,
  subjectsOf,
} from '../model/loading.js';
import type { Change, Proposal, VersionKey } from '../model/types.js';
import { requireWritable, type Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { Reader, Store, Writer } from '../model/ports.js';
import { notPublished, requireEntry } from '../reading/missing.js';
import { LATEST, type Selector } from '../model/selector.js';
import {
  isLeaving,
  isPublished,
  type VersionEntry,
  type VersionHistory,
} from '../model/version-history.js';
import { recordUnreviewed } from '../publish/publication.js';
import { lockProposal, openProposal, withdrawProposal } from './transitions.js';

/** A proposal that is open or was just withdrawn, or the changes that needed no review. */
export type Outcome = { proposal: Proposal } | { proposal: null; changes: Change[] };

interface Removal {
  kind: 'delete' | 'delete-subject';
  history: VersionHistory;
  policy: Policy;
  leaving: VersionEntry[];
  findings: Finding[];
  description: string | undefined;
}

export class Deletions {
  constructor(
    private readonly store: Store,
    private readonly policies: Policies,
    private readonly compatibilityChecker: CompatibilityChecker,
  ) {}

  /** Asking again gives the same proposal. A pending version's proposal is withdrawn. */
  deleteVersion(
    caller: Caller,
    subject: string,
    selector: Selector,
    description?: string,
  ): Promise<Outcome> {
    return this.withSubject(caller, subject, async (writer, history, policy) => {
      const entry = await requireEntry(writer, history, selector);
      if (entry.open !== null) {
        const proposal = await loadProposal(writer, entry.open.proposalId);
        return { proposal: isLeaving(entry) ? proposal : await withdraw(writer, caller, proposal) };
      }
      if (!isPublished(entry)) throw notPublished(await loadContract(writer, entry));
      const { compatibilityChecker } = this;
      const findings = await consequencesOfDeleting(
        writer,
        compatibilityChecker,
        history,
        policy,
        entry.version,
      );
      const leaving = [entry];
      return remove(writer, caller, {
        kind: 'delete',
        history,
        policy,
        leaving,
        findings,
        description,
      });
    });
  }

  /** One proposal for all published versions, in place of whatever is open on the subject. */
  deleteSubject(caller: Caller, subject: string, description?: string): Promise<Outcome> {
    return this.withSubject(caller, subject, async (writer, history, policy) => {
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
      return remove(writer, caller, { kind, history, policy, leaving, findings: [], description });
    });
  }

  private async withSubject(
    caller: Caller,
    subject: string,
    work: (writer: Writer, history: VersionHistory, policy: Policy) => Promise<Outcome>,
  ): Promise<Outcome> {
    authorize(caller, 'propose', subject);
    // Open proposals may be withdrawn, and locks taken all at once cannot cross.
    const open = await this.store.reader.proposals({ state: 'open', subjects: [subject] });
    return this.store.transaction(async (writer) => {
      await writer.lock([subject, ...open.flatMap(subjectsOf)]);
      const policyOf = await this.policies.load(writer, [subject]);
      return work(writer, await loadHistory(writer, subject), policyOf(subject));
    });
  }
}

async function withdraw(writer: Writer, caller: Caller, proposal: Proposal): Promise<Proposal> {
  return withdrawProposal(writer, caller, await lockProposal(writer, proposal));
}

async function remove(writer: Writer, caller: Caller, removal: Removal): Promise<Outcome> {
  const { kind, history, policy, leaving, findings, description } = removal;
  // An import replays another registry's history, its deletions too.
  const isImport = policy.mode === 'IMPORT' && can(caller, 'administer', history.subject);
  if (!isImport) requireWritable(history.subject, policy);
  await refuseIfImported(writer, caller, leaving);
  const contractOf = await loadContracts(writer, leaving);
  const changes = leaving.map((entry): Change => ({
    action: 'delete',
    subject: entry.subject,
    version: entry.version,
    caseCollisionIndex: history.caseCollisionIndex,
    schemaType: contractOf(entry).schemaType,
    findings,
    breakingReason: null,
    waivers: [],
  }));
  if (policy.review === 'required' && !isImport) {
    return {
      proposal: await openProposal(writer, caller, { kind, description, changes }, contractOf),
    };
  }
  await writer.updateVersions(leaving, { state: 'deleted' });
  const deleted = leaving.map((entry) => ({ ...contractOf(entry), state: 'deleted' as const }));
  await recordUnreviewed(writer, caller, 'delete', deleted);
  return { proposal: null, changes };
}

async function refuseIfImported(
  reader: Reader,
  caller: Caller,
  leaving: readonly VersionKey[],
): Promise<void> {
  const mayName = (subject: string): boolean => can(caller, 'read', subject);
  const findings = leaving.flatMap(await checkImporters(reader, leaving, mayName));
  if (findings.length > 0) throw new Refusal('still-imported', summarize(findings), { findings });
}
