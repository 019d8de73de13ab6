import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import type { FastifyPluginCallback } from 'fastify';
import type { SourceHealth } from '#libs/events';
import type { LocalReview } from '#libs/registry';
import type { ReviewHost } from '#libs/review';
import { ReaderStateRepository, TaskQueue } from '#libs/storage';
import { Ledger } from './ledger/index.js';
import { ReaderModule, type ReaderParts } from './reader.module.js';
import { LocalDecisions } from './review/local-decisions.js';
import { HOST } from './tokens.js';
import { webhookRoutes } from './webhook-routes.js';

export interface ReaderMetrics {
  /** Requests that GitHub still allows in this hour. Null until it has said. */
  quota: number | null;
  /** Files that differed at the last comparison. Null before the first. */
  drift: number | null;
  /** The age of the oldest change that the ledger lacks. Null where it is turned off. */
  ledgerLagSeconds: number | null;
}

export interface Reader {
  /** Whatever is cut short stays in the queue. */
  stop(): Promise<void>;
  localReview: LocalReview | undefined;
  routes: FastifyPluginCallback;
  /** Of the event consumer. An outage of GitHub is waited out, and shows on the proposals. */
  health(): SourceHealth;
  metrics(): Promise<ReaderMetrics>;
  /** One line for the start banner. */
  describe(): string;
}

/**
 * Starts the reader as a Nest application without a port of its own, since under `serve` it shares
 * the API's. Throws a SettingError where the database belongs to another review host.
 */
export async function startReader(parts: ReaderParts): Promise<Reader> {
  const { review } = parts.settings;
  const app = await NestFactory.createApplicationContext(ReaderModule.of(parts), {
    logger: false,
    abortOnError: false,
  });
  const host = app.get<ReviewHost>(HOST);
  return {
    stop: () => app.close(),
    localReview: review.host === 'local' ? app.get(LocalDecisions) : undefined,
    routes: webhookRoutes(review.github?.webhookSecret, app.get(TaskQueue)),
    health: () => parts.events.health(),
    metrics: async () => ({
      quota: host.site?.quota ?? null,
      drift: await app.get(ReaderStateRepository).value('drift-count'),
      ledgerLagSeconds: await app.get(Ledger).lagSeconds(),
    }),
    describe: () => host.description,
  };
}
