import { Inject, Injectable } from '@nestjs/common';
import PQueue from 'p-queue';
import { Refusal, type Actor, type LocalReview, type ProposalState } from '#libs/registry';
import { HostError, type Pull, type ReviewHost } from '#libs/review';
import { ReaderStateRepository, TaskQueue } from '#libs/storage';
import { HOST } from '../tokens.js';
import { BranchUpdater } from './branch-updater.js';
import type { LockedProposal } from './locked-proposal.js';
import { ProposalLock } from './proposal-lock.js';
import { ProposalReconciler } from './proposal-reconciler.js';
import { PullOpener } from './pull-opener.js';

/** Decisions under local review. Each resolves once it is applied. */
@Injectable()
export class LocalDecisions implements LocalReview {
  // One at a time, so that what passed just before a merge still passes after it.
  private readonly decisions = new PQueue({ concurrency: 1 });

  constructor(
    private readonly lock: ProposalLock,
    private readonly opener: PullOpener,
    private readonly branches: BranchUpdater,
    private readonly reconciler: ProposalReconciler,
    private readonly state: ReaderStateRepository,
    private readonly tasks: TaskQueue,
    @Inject(HOST) private readonly host: ReviewHost,
  ) {}

  approve(id: number, actor: Actor): Promise<void> {
    return this.decide(id, 'merged', async (locked, found) => {
      const { pull, verdict } = await this.branches.updateAndCheck(locked, found);
      const { ok, findings } = verdict;
      if (!ok) {
        const message = `Proposal ${id} no longer passes. Reject it, and submit the change again.`;
        throw new Refusal('incompatible', message, { findings });
      }
      await this.host.ensureMerged(pull, actor);
    });
  }

  reject(id: number, actor: Actor): Promise<void> {
    return this.decide(id, 'rejected', async (locked, pull) => {
      await this.host.ensureClosed(pull);
      await this.reconciler.reject(locked, actor);
    });
  }

  private async decide(
    id: number,
    wanted: ProposalState,
    act: (locked: LockedProposal, pull: Pull) => Promise<void>,
  ): Promise<void> {
    const apply = async (locked: LockedProposal): Promise<ProposalState> => {
      await this.state.refuseIfFenced();
      // If the server dies between Git and the database, this task finishes the job.
      await this.tasks.request({ kind: 'proposal', id });
      const pull = await this.opener.ensurePull(locked);
      if (pull?.state === 'open' && locked.proposal.state === 'open') await act(locked, pull);
      return (await this.reconciler.reconcileLocked(locked)).state;
    };
    const state = await this.decisions.add(() => this.lock.run(id, apply)).catch(asRefusal);
    if (state === wanted) return;
    throw new Refusal('wrong-state', `Proposal ${id} is ${state ?? 'gone'}, not ${wanted}.`);
  }
}

function asRefusal(error: unknown): never {
  throw error instanceof HostError ? new Refusal('busy', error.message) : error;
}
