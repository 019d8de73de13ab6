import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import type { Task } from '#libs/storage';
import { ProposalReconciler } from '../review/proposal-reconciler.js';
import { SETTINGS } from '../tokens.js';
import { READ_AGAIN_MS, type TaskHandler } from './workers.js';

@Injectable()
export class ProposalTask implements TaskHandler {
  constructor(
    private readonly reconciler: ProposalReconciler,
    @Inject(SETTINGS) private readonly settings: ReviewSettings,
  ) {}

  async run(task: Task): Promise<number | undefined> {
    const outcome = await this.reconciler.reconcile(task.id);
    if (outcome === undefined || this.settings.github === undefined) return undefined;
    const undecided = outcome.state === 'open' || outcome.state === 'rejected';
    return undecided && (task.urgent || outcome.mayMissApproval) ? READ_AGAIN_MS : undefined;
  }
}
