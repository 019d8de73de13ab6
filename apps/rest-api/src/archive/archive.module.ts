import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Module, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { ARCHIVE_MEDIA_TYPE, Archives } from '#libs/archive';
import { Refusal } from '#libs/registry';
import { LOCAL_IDENTITY } from '#libs/review';
import { LedgerStore, PostgresArchive } from '#libs/storage';
import { ConfluentModule } from '../confluent/index.js';
import { API_PARTS, type ApiParts } from '../parts.js';
import { ArchiveController, RESTORE_ROUTE } from './archive.controller.js';
import { ImportController } from './import.controller.js';

const LEDGER_WAIT_MS = 5000;

/** A restore may change the review host only as a start may, or it could get round review. */
function createArchives({ database, settings }: ApiParts): Archives {
  return new Archives(
    new PostgresArchive(database),
    (from, to) => from === LOCAL_IDENTITY || to === settings.review.confirmedHost,
  );
}

@Module({
  imports: [ConfluentModule],
  controllers: [ArchiveController, ImportController],
  providers: [{ provide: Archives, inject: [API_PARTS], useFactory: createArchives }],
})
export class ArchiveModule implements OnModuleInit {
  constructor(
    @Inject(API_PARTS) private readonly parts: ApiParts,
    private readonly http: HttpAdapterHost,
  ) {}

  async onModuleInit(): Promise<void> {
    const server = this.http.httpAdapter.getInstance<FastifyInstance>();
    server.addContentTypeParser(ARCHIVE_MEDIA_TYPE, ({ routeOptions }, stream, done) => {
      if (routeOptions.url === RESTORE_ROUTE) done(null, stream);
      else done(new Refusal('invalid-request', `Only ${RESTORE_ROUTE} takes an archive.`));
    });
    await this.awaitLedgerCheck();
  }

  /** Without review the API gives ids by itself, so a reader must first see if a ledger holds some. */
  private async awaitLedgerCheck(): Promise<void> {
    const { role, review, policy } = this.parts.settings;
    if (role !== 'api' || review.ledger === undefined || policy.review !== 'none') return;
    const store = new LedgerStore(this.parts.database);
    for (const deadline = Date.now() + LEDGER_WAIT_MS; Date.now() < deadline; await sleep(100)) {
      const { lookedAt, fence, isEmpty } = await store.state();
      if (lookedAt !== null || fence !== null || !isEmpty) return;
    }
  }
}
