import { setMaxListeners } from 'node:events';
import type { FastifyPluginCallback } from 'fastify';
import type { EventSource, SourceHealth } from '#libs/events';
import type { Logger } from '#libs/logging';
import type { LocalReview, Registry } from '#libs/registry';
import type { Diagnosis } from '#libs/review';
import { ReaderStateRepository, TaskQueue, type Database } from '#libs/storage';
import type { Context } from './context.js';
import { diagnoseReview } from './diagnosis.js';
import { Ledger } from './ledger/index.js';
import { bindHost, createHost, type HostSettings } from './review-host.js';
import { LocalDecisions } from './review/local-decisions.js';
import { checkDrift } from './tasks/drift.js';
import { poll } from './tasks/poll.js';
import { followProposal } from './tasks/proposal.js';
import { Workers } from './tasks/workers.js';
import { webhookRoutes } from './webhook-routes.js';

export interface ReaderParts {
  settings: HostSettings;
  database: Database;
  registry: Pick<Registry, 'reviews' | 'proposalRecovery'>;
  events: EventSource;
  logger: Logger;
}

export interface ReaderMetrics {
  /** Requests that GitHub still allows in this hour. Null until it has said. */
  quota: number | null;
  /** Files that differed at the last comparison. Null before the first. */
  drift: number | null;
  /** The age of the oldest change that the ledger lacks. Null where it is turned off. */
  ledgerLagSeconds: number | null;
}

export interface Reader {
  /** Throws a SettingError where the database belongs to another review host. */
  start(): Promise<void>;
  /** Whatever is cut short stays in the queue. */
  stop(): Promise<void>;
  localReview: LocalReview | undefined;
  routes: FastifyPluginCallback;
  /** Of the event consumer. An outage of GitHub is waited out, and shows on the proposals. */
  health(): SourceHealth;
  metrics(): Promise<ReaderMetrics>;
  /** One line for the start banner. */
  describe(): string;
  diagnose(): Promise<Diagnosis[]>;
}

export function createReader(parts: ReaderParts): Reader {
  const { settings, database, events, logger } = parts;
  const running = new AbortController();
  const context = createContext(parts, running.signal);
  const { host, memory, tasks, ledger } = context;
  const workers = new Workers(context, {
    proposal: (task) => followProposal(context, task),
    poll: () => poll(context),
    drift: () => checkDrift(context),
  });

  return {
    async start() {
      await bindHost(context);
      await ledger.start(parts.registry.proposalRecovery);
      await tasks.request({ kind: 'poll', id: 0 });
      await tasks.request({ kind: 'drift', id: 0 });
      workers.start();
      events.consume((event) => tasks.requestForEvent(event));
    },
    async stop() {
      running.abort();
      await Promise.all([workers.ended(), ledger.ended()]);
    },
    localReview: settings.review.host === 'local' ? new LocalDecisions(context) : undefined,
    routes: webhookRoutes(settings.review.github?.webhookSecret, tasks),
    health: () => events.health(),
    metrics: async () => ({
      quota: host.site?.quota ?? null,
      drift: await memory.value('drift-count'),
      ledgerLagSeconds: await ledger.lagSeconds(),
    }),
    describe: () => host.description,
    diagnose: () => diagnoseReview(settings, logger, database),
  };
}

function createContext(parts: ReaderParts, stopping: AbortSignal): Context {
  const { settings, database, registry, logger } = parts;
  // Every wait and every request listens to it.
  setMaxListeners(0, stopping);
  const context = {
    settings: settings.review,
    host: createHost(settings, logger, stopping),
    reviews: registry.reviews,
    database,
    memory: new ReaderStateRepository(database),
    tasks: new TaskQueue(database),
    logger,
    stopping,
  };
  return { ...context, ledger: new Ledger(context) };
}
