import { Injectable } from '@nestjs/common';
import type { Task } from '#libs/storage';
import { PullReconciler } from '../pulls/pull-reconciler.js';
import { READ_AGAIN_MS, type TaskHandler } from './workers.js';

@Injectable()
export class PullTask implements TaskHandler {
  constructor(private readonly reconciler: PullReconciler) {}

  async run({ id, urgent }: Task): Promise<number | undefined> {
    const { state, changed } = await this.reconciler.reconcile(id);
    return state !== 'merged' && (urgent || changed) ? READ_AGAIN_MS : undefined;
  }
}
