import PQueue from 'p-queue';
import { Refusal, type Actor, type LocalReview, type ProposalState } from '#libs/registry';
import { HostError, type Pull } from '#libs/review';
import type { Context } from '../context.js';
import { withLook } from './proposal-lock.js';
import type { ProposalLook } from './proposal-reconciler.js';

/** Decisions under local review. Each resolves once it is applied. */
export class LocalDecisions implements LocalReview {
  // One at a time, so that what passed just before a merge still passes after it.
  private readonly decisions = new PQueue({ concurrency: 1 });

  constructor(private readonly context: Context) {}

  approve(id: number, actor: Actor): Promise<void> {
    return this.decide(id, 'merged', async (look, pull) => {
      const { ok, findings } = await look.inspect(pull);
      if (!ok) {
        const message = `Proposal ${id} no longer passes. Reject it, and submit the change again.`;
        throw new Refusal('incompatible', message, { findings });
      }
      await this.context.host.ensureMerged(pull, actor);
    });
  }

  reject(id: number, actor: Actor): Promise<void> {
    return this.decide(id, 'rejected', async (look, pull) => {
      await this.context.host.ensureClosed(pull);
      await look.reject(actor);
    });
  }

  private async decide(
    id: number,
    wanted: ProposalState,
    act: (look: ProposalLook, pull: Pull) => Promise<void>,
  ): Promise<void> {
    const apply = async (look: ProposalLook): Promise<ProposalState> => {
      await this.context.memory.refuseIfFenced();
      // If the server dies between Git and the database, this task finishes the job.
      await this.context.tasks.request({ kind: 'proposal', id });
      const pull = await look.ensurePull();
      if (pull?.state === 'open' && look.proposal.state === 'open') await act(look, pull);
      return (await look.catchUp()).state;
    };
    const state = await this.decisions.add(() => withLook(this.context, id, apply)).catch(explain);
    if (state === wanted) return;
    throw new Refusal('wrong-state', `Proposal ${id} is ${state ?? 'gone'}, not ${wanted}.`);
  }
}

function explain(error: unknown): never {
  throw error instanceof HostError ? new Refusal('busy', error.message) : error;
}
