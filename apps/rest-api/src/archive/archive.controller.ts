import { Readable } from 'node:stream';
import { Controller, Get, HttpCode, Post, Query, Req, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ARCHIVE_MEDIA_TYPE, Archives, FILE_COUNT_HEADER, filesIn } from '#libs/archive';
import { Refusal, type Caller } from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { Choice } from '../http/fields.js';
import { BYTES, Documented, fileAnswer } from '../openapi/documented.js';
import { ref } from '../openapi/shapes.js';
import { Recovery, Restored } from './responses.js';

export const RESTORE_ROUTE = '/archive/restore';

const STALL_MS = 120_000;
const LINES = 'One JSON object a line, each the `path` and `text` of one file of the archive.';

class RestoreQuery {
  @Choice(['true', 'false'], { description: 'Treat a backup as a ledger: leave a gap in the ids.' })
  afterLoss?: string;
}

@ApiTags('Backup and migration')
@Controller('archive')
export class ArchiveController {
  constructor(private readonly archives: Archives) {}

  @Get()
  @Needs('administer')
  @Documented('Download a consistent backup', { 200: fileAnswer(ARCHIVE_MEDIA_TYPE, LINES) })
  async backup(@CurrentCaller() caller: Caller, @Res() reply: FastifyReply): Promise<void> {
    const spool = await this.archives.backup(caller);
    try {
      reply.raw.setTimeout(STALL_MS, () => reply.raw.destroy());
      reply
        .type(ARCHIVE_MEDIA_TYPE)
        .headers({ [FILE_COUNT_HEADER]: spool.count, 'cache-control': 'no-store' });
      await reply.send(Readable.from(spool.bytes(), { objectMode: false }));
    } finally {
      await spool.close();
    }
  }

  @Post('restore')
  @HttpCode(200)
  @Needs('administer')
  @ApiConsumes(ARCHIVE_MEDIA_TYPE)
  @ApiBody({ description: LINES, schema: BYTES })
  @Documented('Load an archive into an empty registry, or an older copy of the same one', {
    200: ref(Restored),
  })
  async restore(
    @CurrentCaller() caller: Caller,
    @Req() { body }: FastifyRequest,
    @Query() { afterLoss }: RestoreQuery,
  ): Promise<Restored> {
    if (!(body instanceof Readable)) {
      const message = `Send the archive as ${ARCHIVE_MEDIA_TYPE}, as \`contracts restore\` does.`;
      throw new Refusal('invalid-request', message);
    }
    const files = filesIn(chunksOf(body));
    return this.archives.restore(caller, files, { afterLoss: afterLoss === 'true' });
  }

  @Get('recovery')
  @Needs('administer')
  @Documented('See what the reader found in the repository after a restore', { 200: ref(Recovery) })
  recovery(@CurrentCaller() caller: Caller): Promise<Recovery> {
    return this.archives.recovery(caller);
  }
}

/** A refusal leaves the connection whole, so that the sender can hear it. */
async function* chunksOf(body: Readable): AsyncGenerator<Buffer> {
  try {
    yield* body.iterator({ destroyOnReturn: false });
  } catch {
    throw new Refusal('invalid-request', 'The upload was cut short, and nothing was restored.');
  } finally {
    body.resume();
  }
}
