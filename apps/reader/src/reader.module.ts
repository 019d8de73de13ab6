import { Module, type DynamicModule } from '@nestjs/common';
import type { EventSource } from '#libs/events';
import type { Logger } from '#libs/logging';
import { ProposalRecovery, Reviews, type Registry } from '#libs/registry';
import {
  Database,
  DriftRequests,
  ReaderStateRepository,
  SharedWriteLog,
  TaskQueue,
} from '#libs/storage';
import { HostBinding } from './host-binding.js';
import { LEDGER_PROVIDERS } from './ledger/index.js';
import { createHost, type HostSettings } from './review-host.js';
import { LocalDecisions } from './review/local-decisions.js';
import { OpenPullUpdater } from './review/open-pull-updater.js';
import { ProposalFiles } from './review/proposal-files.js';
import { ProposalLock } from './review/proposal-lock.js';
import { ProposalReconciler } from './review/proposal-reconciler.js';
import { PullOpener } from './review/pull-opener.js';
import { StopSignal } from './stop-signal.js';
import { DriftRepair } from './tasks/drift-repair.js';
import { DriftTask } from './tasks/drift-task.js';
import { PollTask } from './tasks/poll-task.js';
import { ProposalTask } from './tasks/proposal-task.js';
import { TaskSources } from './tasks/task-sources.js';
import { TASK_HANDLERS, Workers, type TaskHandlers } from './tasks/workers.js';
import { EVENTS, HOST, LOGGER, SETTINGS, STOPPING } from './tokens.js';

export interface ReaderParts {
  settings: HostSettings;
  database: Database;
  registry: Registry;
  events: EventSource;
  logger: Logger;
}

@Module({
  providers: [
    StopSignal,
    { provide: STOPPING, inject: [StopSignal], useFactory: ({ signal }: StopSignal) => signal },
    HostBinding,
    ...LEDGER_PROVIDERS,

    ProposalLock,
    ProposalFiles,
    PullOpener,
    OpenPullUpdater,
    ProposalReconciler,
    LocalDecisions,

    ProposalTask,
    PollTask,
    DriftRepair,
    DriftTask,
    {
      provide: TASK_HANDLERS,
      inject: [ProposalTask, PollTask, DriftTask],
      useFactory: (proposal: ProposalTask, poll: PollTask, drift: DriftTask): TaskHandlers => ({
        proposal,
        poll,
        drift,
      }),
    },
    TaskSources,
    Workers,
  ],
})
export class ReaderModule {
  /** Adds what the libraries provide, which know nothing of Nest. */
  static of({ settings, database, registry, events, logger }: ReaderParts): DynamicModule {
    const providers = [
      { provide: SETTINGS, useValue: settings.review },
      { provide: LOGGER, useValue: logger },
      { provide: EVENTS, useValue: events },
      { provide: Reviews, useValue: registry.reviews },
      { provide: ProposalRecovery, useValue: registry.proposalRecovery },
      { provide: Database, useValue: database },
      { provide: ReaderStateRepository, useValue: new ReaderStateRepository(database) },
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
