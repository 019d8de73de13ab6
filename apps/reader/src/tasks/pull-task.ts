import { Injectable } from '@nestjs/common';
import { HostError } from '#libs/review';
import type { Task } from '#libs/storage';
import { PullReconciler } from '../pulls/pull-reconciler.js';
import { READ_AGAIN_MS, type TaskHandler } from './workers.js';

@Injectable()
export class PullTask implements TaskHandler {
  constructor(private readonly reconciler: PullReconciler) {}

  async run({ id, urgent }: Task): Promise<number | undefined> {
    const { state, changed, isChecked } = await this.reconciler.reconcile(id);
    if (!isChecked) throw new HostError(`The status of pull request ${id} could not be set.`);
    return state !== 'merged' && (urgent || changed) ? READ_AGAIN_MS : undefined;
  }
}
