import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { UsageRecorder } from '#libs/registry';
import { isUnavailable, PostgresUsageWriter } from '#libs/storage';
import { API_PARTS, type ApiParts } from '../parts.js';

const WRITE_INTERVAL_MS = 2000;
const PRUNE_INTERVAL_MS = 3_600_000;
export const DAY_MS = 86_400_000;

/** Writes the recorded uses in batches, and removes old ones. */
@Injectable()
export class UsageRecording implements OnModuleInit, OnApplicationShutdown {
  private readonly stopping = new AbortController();
  private running: Promise<void> | undefined;

  constructor(
    @Inject(API_PARTS) private readonly parts: ApiParts,
    private readonly http: HttpAdapterHost,
  ) {}

  onModuleInit(): void {
    const writer = new PostgresUsageWriter(this.parts.database);
    const recorder = new UsageRecorder(writer);
    const server = this.http.httpAdapter.getInstance<FastifyInstance>();
    if (this.parts.settings.usage.recording) server.decorate('usage', recorder);
    this.running = this.run(recorder, writer);
  }

  /** The requests have ended by now, so the last batch holds them all. */
  async onApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private async run(recorder: UsageRecorder, writer: PostgresUsageWriter): Promise<void> {
    const { signal } = this.stopping;
    const { settings, logger } = this.parts;
    let prunedAt = 0;
    while (!signal.aborted) {
      await sleep(WRITE_INTERVAL_MS, undefined, { signal, ref: false }).catch(() => undefined);
      try {
        await recorder.flush();
        if (signal.aborted || Date.now() - prunedAt < PRUNE_INTERVAL_MS) continue;
        await writer.removeLastSeenBefore(new Date(Date.now() - settings.usage.keptDays * DAY_MS));
        prunedAt = Date.now();
      } catch (error) {
        if (!isUnavailable(error)) logger.warn({ err: error }, 'Usage could not be written');
      }
    }
  }
}
