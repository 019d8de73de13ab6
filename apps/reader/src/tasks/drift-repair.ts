import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import { sha256 } from '#libs/formats';
import {
  blobIdOf,
  changedFiles,
  ensureBranchRemoved,
  HostError,
  keyOfCommit,
  messageOf,
  NOTICES,
  renderRepairBody,
  type Difference,
  type FileEdit,
  type Pull,
  type ReviewHost,
} from '#libs/review';
import { ReaderStateRepository, type RepairNote } from '#libs/storage';
import { Layouts } from '../layouts.js';
import { HOST, SETTINGS } from '../tokens.js';

export interface Repair {
  differences: Difference[];
  /** Set where it moves the files into another layout. */
  newLayout?: ReviewSettings['layout'];
}

export const REPAIR_BRANCH = 'repair-drift';
const MATCHES = { ok: true, summary: 'Makes the branch match the published contracts' };
const EDITED = { ok: false, summary: 'Was edited, and no longer matches the published contracts' };

/** The one pull request that makes the base branch match what is published. */
@Injectable()
export class DriftRepair {
  private readonly branch: string;

  constructor(
    private readonly state: ReaderStateRepository,
    private readonly layouts: Layouts,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) { branchPrefix }: ReviewSettings,
  ) {
    this.branch = branchPrefix + REPAIR_BRANCH;
  }

  /** The open pull request that makes this repair. One for other differences is closed. */
  async current(repair: Repair): Promise<Pull | null> {
    const note = await this.state.value('drift-repair');
    if (note === null) return null;
    const address = { key: note.key, branch: this.branch };
    const pull = await this.host.findPull(address);
    if (pull?.state === 'open') {
      if (note.digest === digestOf(repair)) return this.check(pull, repair, note);
      // A change of layout stays one pull request, however much is published meanwhile.
      if (repair.newLayout && repair.newLayout === note.newLayout) return this.renew(pull, repair);
      await this.host.site?.ensureComment(pull, NOTICES.repairOutdated);
      await this.host.ensureClosed(pull);
    }
    await ensureBranchRemoved(this.host.repository, pull ?? address);
    await this.state.saveValue('drift-repair', null);
    return null;
  }

  /** Local review has nowhere to approve a repair, and it publishes nothing, so it lands at once. */
  async start(repair: Repair): Promise<Pull | null> {
    if (this.host.site === undefined) return this.commitToBase(repair);
    const note = { key: randomUUID(), digest: digestOf(repair), newLayout: repair.newLayout };
    await this.state.saveValue('drift-repair', note);
    const address = { key: note.key, branch: this.branch };
    const pull = await this.host.ensurePull({ ...address, proposalId: 0, ...draftOf(repair) });
    return this.check(pull, repair, note);
  }

  private async renew(pull: Pull, repair: Repair): Promise<Pull> {
    const { repository, site } = this.host;
    const { title, body, edits } = draftOf(repair);
    const { key, branch } = pull;
    const parent = (await repository.base()).commit;
    const message = messageOf({ title, key });
    const head = await repository.commit({ parent, merges: pull.head, message, edits });
    if (!(await repository.advanceBranch(branch, head))) {
      throw new HostError(`${branch} moved while it was being brought up to date.`);
    }
    await site?.ensureBody(pull, body);
    const note = { key, digest: digestOf(repair), newLayout: repair.newLayout };
    return this.check({ ...pull, head }, repair, note);
  }

  private async commitToBase(repair: Repair): Promise<null> {
    const { repository } = this.host;
    const { title: message, edits } = draftOf(repair);
    const base = await repository.base();
    const commit = await repository.commit({ parent: base.commit, message, edits });
    if (!(await repository.advanceBranch(base.branch, commit))) {
      throw new HostError('A merge came between the comparison and the repair. Try again.');
    }
    await this.state.saveValue('drift-count', 0);
    return null;
  }

  /** Branch protection may require the status of each new head. */
  private async check(pull: Pull, repair: Repair, note: RepairNote): Promise<Pull> {
    if (note.checkedHead === pull.head) return pull;
    const check = (await this.makesRepair(pull, draftOf(repair).edits)) ? MATCHES : EDITED;
    const checkedHead = (await this.host.site?.ensureCheck(pull, check)) ? pull.head : undefined;
    await this.state.saveValue('drift-repair', { ...note, checkedHead });
    return pull;
  }

  private async makesRepair({ head, key }: Pull, edits: readonly FileEdit[]): Promise<boolean> {
    const { repository } = this.host;
    if ((await keyOfCommit(repository, head)) === key) return true;
    const { tree, current } = this.layouts;
    const base = (await repository.base()).commit;
    const before = await tree.list((await repository.mergeBase(base, head)) ?? base);
    const after = await tree.list(head);
    const repaired = new Set(edits.map(({ path }) => path));
    return (
      edits.every(
        ({ path, text }) => after.get(path) === (text === null ? undefined : blobIdOf(text)),
      ) &&
      changedFiles(before, after).every(
        (file) => repaired.has(file) || !current.isContractFile(file),
      )
    );
  }
}

function draftOf({ differences, newLayout }: Repair): {
  title: string;
  body: string;
  edits: FileEdit[];
} {
  return {
    title: newLayout
      ? `Change to the ${newLayout} layout`
      : 'Repair drift from the published contracts',
    body: renderRepairBody(
      differences.map(({ entry }) => entry),
      newLayout,
    ),
    edits: differences.map(({ repair }) => repair),
  };
}

function digestOf({ differences }: Repair): string {
  return sha256(JSON.stringify(differences.map(({ entry }) => entry)));
}
