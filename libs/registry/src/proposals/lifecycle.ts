import { authorize, type Caller, type Permission } from '../model/access.js';
import { passes } from '../model/findings.js';
import { changeFor, waiversFor, type VersionChecks } from '../checks/version-checks.js';
import { Refusal } from '../model/errors.js';
import { loadContract, loadProposal, loadHistory, loadHistories } from '../model/loading.js';
import type { Contract, Deprecation } from '../model/types.js';
import { requireWritable, type Policies } from '../policy/policies.js';
import type { Store, VersionPatch, Writer } from '../model/ports.js';
import { notPublished, requireEntry } from '../reading/missing.js';
import { refusalFor } from '../publish/version-publisher.js';
import { nameOf } from '../model/subject.js';
import type { Selector } from '../model/selector.js';
import { isPublished } from '../model/version-history.js';
import type { Outcome } from './deletions.js';
import { recordUnreviewed } from '../publish/publication.js';
import { openProposal } from './transitions.js';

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
    private readonly versionChecks: VersionChecks,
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
    const { subject, selector } = target;
    authorize(caller, 'propose', subject);
    const { reader } = this.store;
    const found = await requireEntry(reader, await loadHistory(reader, subject), selector);
    const { references } = await loadContract(reader, found);
    for (const reference of references) authorize(caller, 'read', reference.subject);
    return this.store.transaction(async (writer) => {
      await writer.lock([subject, ...references.map((reference) => reference.subject)]);
      return this.restore(writer, caller, await loadContract(writer, found), request);
    });
  }

  private async restore(
    writer: Writer,
    caller: Caller,
    contract: Contract,
    { description, breakingReason }: UndeleteRequest,
  ): Promise<Outcome> {
    const { subject, version, references } = contract;
    if (contract.state !== 'deleted') {
      throw new Refusal(
        'wrong-state',
        `${nameOf(contract)} is ${contract.state}. Only a deleted version can be undeleted.`,
      );
    }
    const histories = await loadHistories(writer, [subject, ...references.map((to) => to.subject)]);
    const asked = histories.entry(contract)?.open;
    if (asked) return { proposal: await loadProposal(writer, asked.proposalId) };
    const policy = (await this.policies.load(writer, [subject]))(subject);
    requireWritable(subject, policy);

    const history = histories.of(subject);
    const parts = await this.versionChecks.partsOf(writer, contract, policy);
    const waivers = waiversFor(policy, breakingReason);
    const addition = { ...parts, history, policy, version, waivers, imports: references };
    const checkResult = await this.versionChecks.check(writer, addition, histories, 'open');
    if (!passes(checkResult.findings)) throw refusalFor(checkResult.findings);

    const change = changeFor(history, contract, checkResult, breakingReason);
    if (policy.review === 'required') {
      const draft = { kind: 'add' as const, description, changes: [change] };
      return { proposal: await openProposal(writer, caller, draft, () => contract) };
    }
    await writer.updateVersions([contract], { state: 'published' });
    await recordUnreviewed(writer, caller, 'add', [{ ...contract, state: 'published' }]);
    return { proposal: null, changes: [change] };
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
