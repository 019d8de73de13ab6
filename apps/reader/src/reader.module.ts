import { Module, type DynamicModule } from '@nestjs/common';
import type { MirrorSettings } from '#libs/config';
import type { EventSource } from '#libs/events';
import type { Logger } from '#libs/logging';
import { ProposalRecovery, PullProposals, Reviews, type Registry } from '#libs/registry';
import {
  Database,
  DriftRequests,
  PullNoteRepository,
  ReaderStateRepository,
  SharedWriteLog,
  TaskQueue,
} from '#libs/storage';
import { HostBinding } from './host-binding.js';
import { Layouts } from './layouts.js';
import { LEDGER_PROVIDERS } from './ledger/index.js';
import { MirrorLoop } from './mirror/mirror-loop.js';
import { PersonPulls } from './pulls/person-pulls.js';
import { PullReconciler } from './pulls/pull-reconciler.js';
import { createHost, type HostSettings } from './review-host.js';
import { BranchUpdater } from './review/branch-updater.js';
import { LocalDecisions } from './review/local-decisions.js';
import { MergeOrder } from './review/merge-order.js';
import { MergePublisher } from './review/merge-publisher.js';
import { OpenPullUpdater } from './review/open-pull-updater.js';
import { ProposalFiles } from './review/proposal-files.js';
import { ProposalLock } from './review/proposal-lock.js';
import { ProposalReconciler } from './review/proposal-reconciler.js';
import { PullOpener } from './review/pull-opener.js';
import { StopSignal } from './stop-signal.js';
import { DriftRepair } from './tasks/drift-repair.js';
import { DriftTask } from './tasks/drift-task.js';
import { MergeQueueTask } from './tasks/merge-queue-task.js';
import { PollTask } from './tasks/poll-task.js';
import { ProposalTask } from './tasks/proposal-task.js';
import { PullTask } from './tasks/pull-task.js';
import { TaskSources } from './tasks/task-sources.js';
import { TASK_HANDLERS, Workers, type TaskHandler, type TaskHandlers } from './tasks/workers.js';
import { EVENTS, HOST, LOGGER, MIRROR_SETTINGS, SETTINGS, STOPPING } from './tokens.js';
import { WaitingLock } from './waiting-lock.js';

export interface ReaderParts {
  settings: HostSettings & { mirror?: MirrorSettings };
  database: Database;
  registry: Registry;
  events: EventSource;
  logger: Logger;
}

const TASKS = {
  proposal: ProposalTask,
  pull: PullTask,
  poll: PollTask,
  drift: DriftTask,
  'merge-queue': MergeQueueTask,
};

@Module({
  providers: [
    StopSignal,
    { provide: STOPPING, inject: [StopSignal], useFactory: ({ signal }: StopSignal) => signal },
    HostBinding,
    WaitingLock,
    Layouts,
    ...LEDGER_PROVIDERS,

    ProposalLock,
    ProposalFiles,
    PullOpener,
    MergeOrder,
    MergePublisher,
    BranchUpdater,
    OpenPullUpdater,
    ProposalReconciler,
    LocalDecisions,
    PersonPulls,
    PullReconciler,

    DriftRepair,
    ...Object.values(TASKS),
    {
      provide: TASK_HANDLERS,
      inject: Object.values(TASKS),
      useFactory: (...handlers: TaskHandler[]): TaskHandlers =>
        Object.fromEntries(Object.keys(TASKS).map((kind, at) => [kind, handlers[at]])),
    },
    TaskSources,
    Workers,
    MirrorLoop,
  ],
})
export class ReaderModule {
  /** Adds what the libraries provide, which know nothing of Nest. */
  static of({ settings, database, registry, events, logger }: ReaderParts): DynamicModule {
    const providers = [
      { provide: SETTINGS, useValue: settings.review },
      { provide: MIRROR_SETTINGS, useValue: settings.mirror ?? null },
      { provide: LOGGER, useValue: logger },
      { provide: EVENTS, useValue: events },
      { provide: Reviews, useValue: registry.reviews },
      { provide: ProposalRecovery, useValue: registry.proposalRecovery },
      { provide: PullProposals, useValue: registry.pullProposals },
      { provide: Database, useValue: database },
      { provide: ReaderStateRepository, useValue: new ReaderStateRepository(database) },
      { provide: PullNoteRepository, useValue: new PullNoteRepository(database) },
      { provide: TaskQueue, useValue: new TaskQueue(database) },
      { provide: DriftRequests, useValue: new DriftRequests(database) },
      {
        provide: HOST,
        inject: [STOPPING],
        useFactory: (stopping: AbortSignal) =>
          createHost(settings, logger, stopping, new SharedWriteLog(database)),
      },
    ];
    return { module: ReaderModule, providers };
  }
}
