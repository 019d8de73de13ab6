import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import type { Task } from '#libs/storage';
import { ProposalReconciler } from '../review/proposal-reconciler.js';
import { SETTINGS } from '../tokens.js';
import type { TaskHandler } from './workers.js';

const READ_AGAIN_MS = 2000;

@Injectable()
export class ProposalTask implements TaskHandler {
  constructor(
    private readonly reconciler: ProposalReconciler,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  async run(task: Task): Promise<number | undefined> {
    const outcome = await this.reconciler.reconcile(task.id);
    const { github } = this.settings;
    if (outcome === undefined || github === undefined) return undefined;
    // GitHub can give a stale pull request just after a webhook. And polling cannot see an approval
    // given in the same second as the change before it.
    const undecided = outcome.state === 'open' || outcome.state === 'rejected';
    const mayBeStale = task.urgent || (outcome.changed && github.autoMerge);
    return undecided && mayBeStale ? READ_AGAIN_MS : undefined;
  }
}
