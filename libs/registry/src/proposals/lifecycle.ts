import { authorize, type Caller, type Permission } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { passes, summarize } from '../model/findings.js';
import {
  findProposal,
  loadContract,
  loadContracts,
  loadProposal,
  loadHistory,
} from '../model/loading.js';
import type { Contract, Deprecation, VersionKey } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Reader, Store, VersionPatch } from '../model/ports.js';
import { notPublished, requireEntry, unknownSubject } from '../reading/missing.js';
import type { Pipeline } from '../publish/pipeline.js';
import type { VersionSource } from '../publish/prepare.js';
import { isSameVersion, nameOf } from '../model/subject.js';
import type { Selector } from '../model/selector.js';
import { isPublished, type VersionEntry } from '../model/version-history.js';
import { checkInUse } from '../usage/in-use.js';
import type { Outcome } from './deletions.js';

export interface Target {
  subject: string;
  selector: Selector;
}

export interface UndeleteRequest {
  description?: string;
  breakingReason?: string;
}

/** What can happen to a version after its publication, besides deletion. */
export class Lifecycle {
  constructor(
    private readonly store: Store,
    private readonly policies: Policies,
    private readonly pipeline: Pipeline,
  ) {}

  deprecate(caller: Caller, target: Target, why: Omit<Deprecation, 'since'>): Promise<Contract> {
    return this.mark(caller, 'propose', 'version.deprecate', target, ({ deprecation }) => ({
      deprecation: { ...why, since: deprecation?.since ?? new Date().toISOString() },
    }));
  }

  undeprecate(caller: Caller, target: Target): Promise<Contract> {
    return this.mark(caller, 'propose', 'version.undeprecate', target, () => ({
      deprecation: null,
    }));
  }

  disable(caller: Caller, target: Target): Promise<Contract> {
    return this.mark(caller, 'administer', 'version.disable', target, () => ({ disabled: true }));
  }

  enable(caller: Caller, target: Target): Promise<Contract> {
    return this.mark(caller, 'administer', 'version.enable', target, () => ({ disabled: false }));
  }

  /** Proposes a deleted version again, under its old number and id. */
  async undelete(
    caller: Caller,
    { subject, selector }: Target,
    request: UndeleteRequest,
  ): Promise<Outcome> {
    authorize(caller, 'propose', subject);
    const { reader } = this.store;
    const found = await requireEntry(reader, await loadHistory(reader, subject), selector);
    return this.bringBack(caller, subject, [found], request);
  }

  /** Proposes all of a subject's deleted versions again, as one proposal. */
  async undeleteSubject(
    caller: Caller,
    subject: string,
    request: UndeleteRequest,
  ): Promise<Outcome> {
    authorize(caller, 'propose', subject);
    const { entries } = await loadHistory(this.store.reader, subject);
    if (entries.length === 0) throw unknownSubject(subject);
    const deleted = entries.filter(({ state }) => state === 'deleted');
    if (deleted.length > 0) return this.bringBack(caller, subject, deleted, request);
    throw new Refusal('wrong-state', `"${subject}" has no deleted version to undelete.`);
  }

  /** `keys` are versions of `subject`, lowest first. Asking again gives the same proposal. */
  private async bringBack(
    caller: Caller,
    subject: string,
    keys: readonly VersionKey[],
    { description, breakingReason }: UndeleteRequest,
  ): Promise<Outcome> {
    const references = (await this.store.reader.contracts(keys)).flatMap((c) => c.references);
    const imported = [...new Set(references.map((to) => to.subject))];
    for (const other of imported) authorize(caller, 'read', other);
    const { preparer, checks, publisher } = this.pipeline;
    return this.store.transaction(async (writer) => {
      await writer.lock([subject, ...imported]);
      const versions = keys.map(await loadContracts(writer, keys));
      const live = versions.find(({ state }) => state !== 'deleted');
      if (live !== undefined) {
        const message = `${nameOf(live)} is ${live.state}. Only a deleted version can be undeleted.`;
        throw new Refusal('wrong-state', message);
      }
      const state = await this.policies.stateOf(writer, [subject, ...imported]);
      const asked = proposalFor(versions.map((key) => state.histories.entry(key)));
      if (asked !== undefined) return { proposal: await loadProposal(writer, asked) };
      const sources: VersionSource[] = [];
      for (const stored of versions) {
        // A break between two that come back together was reviewed when the later one was new.
        const waivers = sources.length === 0 ? [] : await recordedWaiversOf(writer, stored);
        sources.push({ stored, breakingReason, waivers });
      }
      const checked = await checks.check(writer, await preparer.prepare(state, sources), 'open');
      const { proposal, changes } = await publisher.commit(writer, caller, checked, description);
      return proposal === null ? { proposal, changes } : { proposal };
    });
  }

  private async mark(
    caller: Caller,
    permission: Permission,
    action: string,
    { subject, selector }: Target,
    patchFor: (contract: Contract) => VersionPatch,
  ): Promise<Contract> {
    authorize(caller, permission, subject);
    return this.store.transaction(async (writer) => {
      await writer.lock([subject]);
      const entry = await requireEntry(writer, await loadHistory(writer, subject), selector);
      const contract = await loadContract(writer, entry);
      if (!isPublished(entry)) throw notPublished(contract);
      const patch = patchFor(contract);
      const policy = await this.policies.loadOne(writer, subject);
      const findings = await checkInUse(
        writer,
        policy,
        patch.disabled || patch.deprecation ? [contract] : [],
      );
      // A deprecation is how clients are told, so no policy blocks it for having clients.
      for (const finding of patch.deprecation ? findings : []) finding.severity = 'warning';
      if (!passes(findings)) throw new Refusal('incompatible', summarize(findings), { findings });
      const { version, deprecation, disabled } = contract;
      const before = { version, deprecation, disabled };
      await writer.updateVersions([contract], patch);
      await writer.audit([
        { actor: caller, action, subject, before, after: { ...before, ...patch } },
      ]);
      return { ...contract, ...patch, findings: [...contract.findings, ...findings] };
    });
  }
}

/** The open proposal that undeletes all of these already, if one does. */
function proposalFor(entries: readonly (VersionEntry | undefined)[]): number | undefined {
  const ids = new Set(entries.map((entry) => entry?.open?.proposalId));
  const id = [...ids].find((each) => each !== undefined);
  if (ids.size === 1) return id;
  const message = `Proposal ${id} undeletes some of these versions. Have it decided, or withdraw it.`;
  throw new Refusal('wrong-state', message);
}

async function recordedWaiversOf(reader: Reader, version: Contract): Promise<string[]> {
  const proposal = await findProposal(reader, version.proposalId ?? 0);
  return proposal?.changes.find((change) => isSameVersion(change, version))?.waivers ?? [];
}
