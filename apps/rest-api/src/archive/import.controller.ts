import { Body, Controller, HttpCode, Inject, Post } from '@nestjs/common';
import { ApiBody, ApiTags, OmitType } from '@nestjs/swagger';
import {
  Confluent,
  ImportRun,
  Refusal,
  type Caller,
  type ForeignVersion,
  type ImportOutcome,
} from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { ConfluentSchemaRequest } from '../confluent/bodies.js';
import { ConfigDto } from '../confluent/config.dto.js';
import { LenientJsonReader, readSchemaRequest } from '../confluent/index.js';
import { readConfigPatch } from '../confluent/requests.js';
import { parseJsonObject } from '../http/input.pipe.js';
import { Documented } from '../openapi/documented.js';
import {
  BOOLEAN,
  INTEGER,
  listOf,
  Member,
  OptionalMember,
  ref,
  STRING,
} from '../openapi/shapes.js';
import { API_PARTS, type ApiParts } from '../parts.js';
import { ImportResult } from './responses.js';

const MAX_ITEMS = 1000;

class ImportedVersionRequest extends OmitType(ConfluentSchemaRequest, ['id', 'version']) {
  @Member(STRING) subject!: string;
  @Member(INTEGER) version!: number;
  @OptionalMember(INTEGER, 'Without one, it gets the next id here.') id?: number;
  @OptionalMember(BOOLEAN) deleted?: boolean;
}

class ImportedConfigRequest extends ConfigDto {
  @Member(STRING, 'A subject, or a context written as `:.payments:`.') subject!: string;
}

/** Read by hand, so that a fault in one item does not refuse the others. */
class ImportDto {
  @OptionalMember(BOOLEAN) dryRun?: boolean;
  @OptionalMember(listOf(ref(ImportedVersionRequest)), 'Imports first.') versions?: unknown[];
  @OptionalMember(listOf(ref(ImportedConfigRequest))) configs?: unknown[];
}

@ApiTags('Backup and migration')
@Controller('import')
export class ImportController {
  constructor(
    @Inject(API_PARTS) private readonly parts: ApiParts,
    private readonly confluent: Confluent,
  ) {}

  @Post()
  @HttpCode(200)
  @Needs('administer')
  @ApiBody({ type: ImportDto })
  @Documented("Take another registry's versions with their ids, without review", {
    200: ref(ImportResult),
  })
  async take(@CurrentCaller() caller: Caller, @Body() bytes: Buffer): Promise<ImportResult> {
    const body = new LenientJsonReader(parseJsonObject(bytes));
    const run = new ImportRun(
      this.parts.store,
      this.confluent,
      caller,
      body.boolean('dryRun') ?? false,
    );
    const [sentVersions, sentConfigs] = [body.objects('versions'), body.objects('configs')];
    if (sentVersions.length + sentConfigs.length > MAX_ITEMS) {
      throw new Refusal('too-large', `Send at most ${MAX_ITEMS} versions and configs at a time.`);
    }
    const unknown = body.names().find((name) => !['dryRun', 'versions', 'configs'].includes(name));
    if (unknown !== undefined) {
      throw new Refusal(
        'invalid-request',
        `${unknown.slice(0, 60)} is not a known field (see /docs).`,
      );
    }
    const scoped = sentConfigs.map((sent) => ({ sent, scope: sent.text('subject') ?? '' }));
    const [versions, configs]: [ImportOutcome[], ImportOutcome[]] = [[], []];
    for (const sent of sentVersions) versions.push(await run.version(() => readVersion(sent)));
    for (const { scope, sent } of scoped) {
      configs.push(await run.config(scope, () => readConfigPatch(sent)));
    }
    return { versions, configs };
  }
}

function readVersion(sent: LenientJsonReader): ForeignVersion {
  const request = readSchemaRequest(sent);
  const { id, version = 0, schema } = request;
  if (version < 1 || schema === '') {
    throw new Refusal('invalid-request', 'It needs a "version" from 1 and a "schema".');
  }
  const subject = sent.text('subject') ?? '';
  return { subject, version, id, deleted: sent.boolean('deleted') ?? false, request };
}
