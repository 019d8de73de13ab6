import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import { sha256 } from '#libs/formats';
import {
  ensureBranchRemoved,
  HostError,
  NOTICES,
  renderRepairBody,
  type Difference,
  type FileEdit,
  type Pull,
  type ReviewHost,
} from '#libs/review';
import { ReaderStateRepository } from '#libs/storage';
import { HOST, SETTINGS } from '../tokens.js';

export const REPAIR_BRANCH = 'repair-drift';
const TITLE = 'Repair drift from the published contracts';
const CHECK = { ok: true, summary: 'Makes the branch match the published contracts' };

/** The one pull request that makes the base branch match what is published. */
@Injectable()
export class DriftRepair {
  private readonly branch: string;

  constructor(
    private readonly state: ReaderStateRepository,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) { branchPrefix }: ReviewSettings,
  ) {
    this.branch = branchPrefix + REPAIR_BRANCH;
  }

  /** The open pull request that repairs exactly these differences. Any other repair is closed. */
  async current(differences: readonly Difference[]): Promise<Pull | null> {
    const last = await this.state.value('drift-repair');
    if (last === null) return null;
    const address = { key: last.key, branch: this.branch };
    const pull = await this.host.findPull(address);
    if (pull?.state === 'open') {
      if (last.digest === digestOf(differences)) {
        if (!last.checked) await this.markChecked(pull, last);
        return pull;
      }
      await this.host.site?.ensureComment(pull, NOTICES.repairOutdated);
      await this.host.ensureClosed(pull);
    }
    await ensureBranchRemoved(this.host.repository, pull ?? address);
    await this.state.saveValue('drift-repair', null);
    return null;
  }

  /** Local review has nowhere to approve a repair, and it publishes nothing, so it lands at once. */
  async start(differences: readonly Difference[]): Promise<Pull | null> {
    const edits = differences.map(({ repair }) => repair);
    if (this.host.site === undefined) return this.commitToBase(edits);
    const repair = { key: randomUUID(), digest: digestOf(differences), checked: false };
    await this.state.saveValue('drift-repair', repair);
    const body = renderRepairBody(differences.map(({ entry }) => entry));
    const address = { key: repair.key, branch: this.branch };
    const draft = { ...address, proposalId: 0, title: TITLE, body, edits };
    const pull = await this.host.ensurePull(draft);
    await this.markChecked(pull, repair);
    return pull;
  }

  private async commitToBase(edits: FileEdit[]): Promise<null> {
    const { repository } = this.host;
    const base = await repository.base();
    const commit = await repository.commit({ parent: base.commit, message: TITLE, edits });
    if (!(await repository.advanceBranch(base.branch, commit))) {
      throw new HostError('A merge came between the comparison and the repair. Try again.');
    }
    await this.state.saveValue('drift-count', 0);
    return null;
  }

  /** Branch protection may require the status of every pull request. */
  private async markChecked(pull: Pull, repair: { key: string; digest: string }): Promise<void> {
    const checked = (await this.host.site?.ensureCheck(pull, CHECK)) ?? true;
    await this.state.saveValue('drift-repair', { ...repair, checked });
  }
}

function digestOf(differences: readonly Difference[]): string {
  return sha256(JSON.stringify(differences.map(({ entry }) => entry)));
}
