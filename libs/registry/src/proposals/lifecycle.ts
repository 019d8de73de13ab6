import { authorize, type Caller, type Permission } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { loadContract, loadProposal, loadHistory } from '../model/loading.js';
import type { Contract, Deprecation } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Store, VersionPatch } from '../model/ports.js';
import { notPublished, requireEntry } from '../reading/missing.js';
import type { Pipeline } from '../publish/pipeline.js';
import { changeOf } from '../publish/version-publisher.js';
import { nameOf } from '../model/subject.js';
import type { Selector } from '../model/selector.js';
import { isPublished } from '../model/version-history.js';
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
  async undelete(caller: Caller, target: Target, request: UndeleteRequest): Promise<Outcome> {
    const { description, breakingReason } = request;
    const { subject, selector } = target;
    authorize(caller, 'propose', subject);
    const { reader } = this.store;
    const found = await requireEntry(reader, await loadHistory(reader, subject), selector);
    const imported = (await loadContract(reader, found)).references.map((to) => to.subject);
    for (const other of imported) authorize(caller, 'read', other);
    const { preparer, checks, publisher } = this.pipeline;
    return this.store.transaction(async (writer) => {
      await writer.lock([subject, ...imported]);
      const stored = await loadContract(writer, found);
      if (stored.state !== 'deleted') {
        const message = `${nameOf(stored)} is ${stored.state}. Only a deleted version can be undeleted.`;
        throw new Refusal('wrong-state', message);
      }
      const state = await this.policies.stateOf(writer, [subject, ...imported]);
      const asked = state.histories.entry(stored)?.open;
      if (asked) return { proposal: await loadProposal(writer, asked.proposalId) };
      const prepared = await preparer.prepare(state, [{ stored, breakingReason }]);
      const checked = await checks.check(writer, prepared, 'open');
      const { proposal } = await publisher.commit(writer, caller, checked, description);
      return proposal === null ? { proposal, changes: checked.map(changeOf) } : { proposal };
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
      const { version, deprecation, disabled } = contract;
      const before = { version, deprecation, disabled };
      await writer.updateVersions([contract], patch);
      await writer.audit([
        { actor: caller, action, subject, before, after: { ...before, ...patch } },
      ]);
      return { ...contract, ...patch };
    });
  }
}
