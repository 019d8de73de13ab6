import { Controller, Get, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ContractQueries, type Caller, type Lookup, type VersionKey } from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { send } from '../http/representation.js';
import { Documented, fileAnswer, NOT_MODIFIED } from '../openapi/documented.js';
import { listOf, ref } from '../openapi/shapes.js';
import { recordUse } from '../usage/record-use.js';
import { Addressed, OnLatest, OnPreviewableVersion, OnVersion } from './address.js';
import { contractAsDescriptor, contractAsJson, contractAsText } from './representations.js';
import { Contract, Importer, Outline } from './responses.js';

const CONTRACT = { 200: ref(Contract), 304: NOT_MODIFIED };
const FILE = { 200: fileAnswer('text/plain', 'The file.'), 304: NOT_MODIFIED };
const DESCRIPTOR = { 200: fileAnswer('application/x-protobuf', 'The set.'), 304: NOT_MODIFIED };

/** Reads of one version. */
@ApiTags('Contracts')
@Controller('contracts/:subject')
export class ReadingController {
  constructor(private readonly contracts: ContractQueries) {}

  @Get('latest')
  @Needs('read')
  @OnLatest()
  @Documented('Get the latest published contract', CONTRACT)
  latest(
    @CurrentCaller() caller: Caller,
    @Addressed() at: Lookup,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.version(caller, at, reply);
  }

  @Get('versions/:version')
  @Needs('read')
  @OnPreviewableVersion()
  @Documented('Get a published contract', CONTRACT)
  async version(
    @CurrentCaller() caller: Caller,
    @Addressed() at: Lookup,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    send(reply, contractAsJson(consumed(reply, at, await this.contracts.contract(caller, at))));
  }

  @Get('latest/schema')
  @Needs('read')
  @OnLatest()
  @Documented('Get the latest published file', FILE)
  latestSchema(
    @CurrentCaller() caller: Caller,
    @Addressed() at: Lookup,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.schema(caller, at, reply);
  }

  @Get('versions/:version/schema')
  @Needs('read')
  @OnPreviewableVersion()
  @Documented('Get a published file', FILE)
  async schema(
    @CurrentCaller() caller: Caller,
    @Addressed() at: Lookup,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    send(reply, contractAsText(consumed(reply, at, await this.contracts.contract(caller, at))));
  }

  @Get('latest/descriptor')
  @Needs('read')
  @OnLatest()
  @Documented("Get the latest contract's FileDescriptorSet, with its imports", DESCRIPTOR)
  latestDescriptor(
    @CurrentCaller() caller: Caller,
    @Addressed() at: Lookup,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.descriptor(caller, at, reply);
  }

  @Get('versions/:version/descriptor')
  @Needs('read')
  @OnPreviewableVersion()
  @Documented("Get a contract's FileDescriptorSet, with its imports", DESCRIPTOR)
  async descriptor(
    @CurrentCaller() caller: Caller,
    @Addressed() at: Lookup,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { contract, bytes } = await this.contracts.descriptor(caller, at);
    send(reply, contractAsDescriptor(consumed(reply, at, contract), bytes));
  }

  @Get('versions/:version/outline')
  @Needs('read')
  @OnPreviewableVersion()
  @Documented("Get a contract's definitions with their comments", { 200: ref(Outline) })
  outline(@CurrentCaller() caller: Caller, @Addressed() at: Lookup): Promise<Outline> {
    return this.contracts.outline(caller, at);
  }

  @Get('versions/:version/importers')
  @Needs('read')
  @OnVersion()
  @Documented('List what imports a version, directly or not', { 200: listOf(ref(Importer)) })
  async importers(@CurrentCaller() caller: Caller, @Addressed() at: Lookup): Promise<Importer[]> {
    const importers = await this.contracts.importers(caller, at);
    return importers.map(({ subject, version, state, direct }) => ({
      subject,
      version,
      state,
      direct,
    }));
  }
}

/** A preview is a look at a version, and no use of it. */
function consumed<Found extends VersionKey>(reply: FastifyReply, at: Lookup, found: Found): Found {
  if (!at.preview) recordUse(reply.request, 'consumer', found);
  return found;
}
