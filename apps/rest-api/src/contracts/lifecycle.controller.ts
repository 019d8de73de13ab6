import { Body, Controller, Delete, HttpCode, Post, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Deletions, Lifecycle, type Caller, type Lookup, type Outcome } from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { Documented } from '../openapi/documented.js';
import { eitherOf, ref } from '../openapi/shapes.js';
import { NoProposal, Proposal } from '../proposals/responses.js';
import { noProposalView, proposalView } from '../proposals/views.js';
import { Addressed, OnSubject, OnVersion } from './address.js';
import { DeprecationDto, DescriptionDto, UndeleteDto } from './dtos.js';
import { Contract } from './responses.js';
import { contractView } from './views.js';

const PROPOSED = { 202: ref(Proposal), 200: eitherOf(ref(Proposal), ref(NoProposal)) };
const MARKED = { 200: ref(Contract) };

@ApiTags('Lifecycle')
@Controller('contracts/:subject')
export class LifecycleController {
  constructor(
    private readonly deletions: Deletions,
    private readonly lifecycle: Lifecycle,
  ) {}

  @Delete('versions/:version')
  @Needs('propose')
  @OnVersion()
  @Documented('Propose to delete a version, or withdraw a pending one', PROPOSED)
  async deleteVersion(
    @CurrentCaller() caller: Caller,
    @Addressed() { subject, selector }: Lookup,
    @Query() { description }: DescriptionDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Proposal | NoProposal> {
    return answer(
      reply,
      await this.deletions.deleteVersion(caller, subject, selector, description),
    );
  }

  @Delete()
  @Needs('propose')
  @OnSubject()
  @Documented('Propose to delete all published versions, and withdraw pending ones', PROPOSED)
  async deleteSubject(
    @CurrentCaller() caller: Caller,
    @Addressed() { subject }: Lookup,
    @Query() { description }: DescriptionDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Proposal | NoProposal> {
    return answer(reply, await this.deletions.deleteSubject(caller, subject, description));
  }

  @Post('versions/:version/undelete')
  @Needs('propose')
  @OnVersion()
  @Documented('Propose a deleted version again, under its old number and id', PROPOSED)
  async undelete(
    @CurrentCaller() caller: Caller,
    @Addressed() at: Lookup,
    @Body() request: UndeleteDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Proposal | NoProposal> {
    return answer(reply, await this.lifecycle.undelete(caller, at, request));
  }

  @Post('undelete')
  @Needs('propose')
  @OnSubject()
  @Documented(
    "Propose a deleted subject's versions again, under their old numbers and ids",
    PROPOSED,
  )
  async undeleteSubject(
    @CurrentCaller() caller: Caller,
    @Addressed() { subject }: Lookup,
    @Body() request: UndeleteDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Proposal | NoProposal> {
    return answer(reply, await this.lifecycle.undeleteSubject(caller, subject, request));
  }

  @Post('versions/:version/deprecate')
  @HttpCode(200)
  @Needs('propose')
  @OnVersion()
  @Documented('Deprecate a version', MARKED)
  async deprecate(
    @CurrentCaller() caller: Caller,
    @Addressed() at: Lookup,
    @Body() { reason, successor }: DeprecationDto,
  ): Promise<Contract> {
    return contractView(
      await this.lifecycle.deprecate(caller, at, { reason, successor: successor ?? null }),
    );
  }

  @Post('versions/:version/undeprecate')
  @HttpCode(200)
  @Needs('propose')
  @OnVersion()
  @Documented('Take a deprecation back', MARKED)
  async undeprecate(@CurrentCaller() caller: Caller, @Addressed() at: Lookup): Promise<Contract> {
    return contractView(await this.lifecycle.undeprecate(caller, at));
  }

  @Post('versions/:version/disable')
  @HttpCode(200)
  @Needs('administer')
  @OnVersion()
  @Documented('Stop serving a version, while its id still resolves', MARKED)
  async disable(@CurrentCaller() caller: Caller, @Addressed() at: Lookup): Promise<Contract> {
    return contractView(await this.lifecycle.disable(caller, at));
  }

  @Post('versions/:version/enable')
  @HttpCode(200)
  @Needs('administer')
  @OnVersion()
  @Documented('Serve a disabled version again', MARKED)
  async enable(@CurrentCaller() caller: Caller, @Addressed() at: Lookup): Promise<Contract> {
    return contractView(await this.lifecycle.enable(caller, at));
  }
}

function answer(reply: FastifyReply, outcome: Outcome): Proposal | NoProposal {
  reply.status(outcome.proposal?.state === 'open' ? 202 : 200);
  if (outcome.proposal === null) return noProposalView(outcome.changes);
  reply.header('location', `/proposals/${outcome.proposal.id}`);
  return proposalView(outcome.proposal);
}
