import { Body, Controller, Get, Inject, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { submissionsFor, type MirroredVersion as Mirrored } from '#libs/mirror';
import { authorize, authorizeUnnamed, can, parseSubject, Submissions } from '#libs/registry';
import type { Caller, Lookup, VersionKey } from '#libs/registry';
import { PostgresMirror, readMirrorStatus } from '#libs/storage';
import { CurrentCaller, Needs } from '../access/index.js';
import { Addressed, OnSubject } from '../contracts/address.js';
import { Line, Prose, WholeNumber } from '../http/fields.js';
import { Documented } from '../openapi/documented.js';
import { listOf, ref } from '../openapi/shapes.js';
import { API_PARTS, type ApiParts } from '../parts.js';
import { BATCH_RESULT, type BatchResult } from '../proposals/responses.js';
import { batchView } from '../proposals/views.js';
import { MirroredVersion, MirrorStatus } from './responses.js';

const NO_MIRROR = { url: null, mode: null, error: null, mirrored: 0, waiting: 0, lagSeconds: 0 };

class UnapprovedVersionDto {
  @Line(1024, { required: true }) subject!: string;
  @WholeNumber({ required: true, description: 'Its number in the other registry.' })
  version!: number;
  @Prose(10_000, { description: 'Sends a deliberate break to review.' }) breakingReason?: string;
}

@ApiTags('Mirror')
@Controller()
export class MirrorController {
  private readonly store: PostgresMirror;

  constructor(
    @Inject(API_PARTS) private readonly parts: ApiParts,
    private readonly submissions: Submissions,
  ) {
    this.store = new PostgresMirror(parts.database);
  }

  @Get('mirror')
  @Needs('read')
  @Documented("Get the mirror's lag, its refusals, and what is there unapproved", {
    200: ref(MirrorStatus),
  })
  async status(@CurrentCaller() caller: Caller): Promise<MirrorStatus> {
    const status = await readMirrorStatus(this.parts.database);
    const isReadable = ({ subject }: VersionKey): boolean => can(caller, 'read', subject);
    return {
      enabled: status !== undefined,
      ...(status ?? NO_MIRROR),
      refusals: status?.refusals.filter(isReadable).map(mirroredView) ?? [],
      unapproved: status?.unapproved.filter(isReadable) ?? [],
      scannedAt: status?.scannedAt?.toISOString() ?? null,
    };
  }

  @Get('contracts/:subject/mirror')
  @Needs('read')
  @OnSubject()
  @Documented("List the ids and numbers of a subject's versions in the other registry", {
    200: listOf(ref(MirroredVersion)),
  })
  async ofSubject(
    @CurrentCaller() caller: Caller,
    @Addressed() { subject }: Lookup,
  ): Promise<MirroredVersion[]> {
    authorize(caller, 'read', subject);
    return (await this.store.ofSubjects([subject])).map(mirroredView);
  }

  @Post('mirror/proposals')
  @Needs('propose')
  @Documented('Propose an unapproved version of the other registry, with its unapproved imports', {
    201: BATCH_RESULT,
    200: BATCH_RESULT,
  })
  async propose(
    @CurrentCaller() caller: Caller,
    @Body() { version, breakingReason, ...named }: UnapprovedVersionDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<BatchResult> {
    const subject = parseSubject(named.subject);
    authorize(caller, 'propose', subject);
    const inputs = await submissionsFor(this.store, { subject, version });
    authorizeUnnamed(
      caller,
      'propose',
      inputs.map((input) => input.subject),
      'It imports',
    );
    const description = `Found in the mirrored registry as version ${version}, which no merge approved.`;
    const reasoned = inputs.map((input) => ({ ...input, breakingReason }));
    const submitted = await this.submissions.submit(caller, reasoned, { description });
    reply.status(submitted.added.length > 0 ? 201 : 200);
    return batchView(submitted);
  }
}

function mirroredView(mirrored: Mirrored): MirroredVersion {
  const { subject, version, id, targetId, targetVersion, error, refused, dueSince, held } =
    mirrored;
  const settled = held === 'live' ? 'registered' : 'deleted';
  const state = refused ? 'refused' : dueSince || held === 'nothing' ? 'waiting' : settled;
  return { subject, version, id, state, targetId, targetVersion, error };
}
