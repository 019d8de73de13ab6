import PQueue from 'p-queue';
import { Refusal, type Actor, type LocalReview, type ProposalState } from '#libs/registry';
import { HostError, type Pull } from '#libs/review';
import type { Context } from '../context.js';
import { withProposalLock } from './proposal-lock.js';
import type { ProposalReconciler } from './proposal-reconciler.js';

/** Decisions under local review. Each resolves once it is applied. */
export class LocalDecisions implements LocalReview {
  // One at a time, so that what passed just before a merge still passes after it.
  private readonly decisions = new PQueue({ concurrency: 1 });

  constructor(private readonly context: Context) {}

  approve(id: number, actor: Actor): Promise<void> {
    return this.decide(id, 'merged', async (reconciler, pull) => {
      const { ok, findings } = await reconciler.inspect(pull);
      if (!ok) {
        const message = `Proposal ${id} no longer passes. Reject it, and submit the change again.`;
        throw new Refusal('incompatible', message, { findings });
      }
      await this.context.host.ensureMerged(pull, actor);
    });
  }

  reject(id: number, actor: Actor): Promise<void> {
    return this.decide(id, 'rejected', async (reconciler, pull) => {
      await this.context.host.ensureClosed(pull);
      await reconciler.reject(actor);
    });
  }

  private async decide(
    id: number,
    wanted: ProposalState,
    act: (reconciler: ProposalReconciler, pull: Pull) => Promise<void>,
  ): Promise<void> {
    const apply = async (reconciler: ProposalReconciler): Promise<ProposalState> => {
      await this.context.memory.refuseIfFenced();
      // If the server dies between Git and the database, this task finishes the job.
      await this.context.tasks.request({ kind: 'proposal', id });
      const pull = await reconciler.ensurePull();
      if (pull?.state === 'open' && reconciler.proposal.state === 'open')
        await act(reconciler, pull);
      return (await reconciler.reconcile()).state;
    };
    const state = await this.decisions
      .add(() => withProposalLock(this.context, id, apply))
      .catch(explain);
    if (state === wanted) return;
    throw new Refusal('wrong-state', `Proposal ${id} is ${state ?? 'gone'}, not ${wanted}.`);
  }
}

function explain(error: unknown): never {
  throw error instanceof HostError ? new Refusal('busy', error.message) : error;
}
