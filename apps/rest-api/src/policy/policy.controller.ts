import { Body, Controller, Delete, Get, HttpCode, Param, Post, Put } from '@nestjs/common';
import { ApiParam, ApiTags } from '@nestjs/swagger';
import { parseScope, Policies, PolicyChecks, type Caller } from '#libs/registry';
import { CurrentCaller, Needs } from '../access/index.js';
import { Documented } from '../openapi/documented.js';
import { ref } from '../openapi/shapes.js';
import { PolicyDto } from './dtos.js';
import { Policy, PolicyCheck } from './responses.js';
import { patchOf, policyView } from './translation.js';

const POLICY = { 200: ref(Policy) };
const CHECK = { 200: ref(PolicyCheck) };
const SCOPE = { name: 'subject', description: 'A subject, or a context written as `:.payments:`.' };

@ApiTags('Policy')
@Controller('policy')
export class PolicyController {
  constructor(
    private readonly policies: Policies,
    private readonly checks: PolicyChecks,
  ) {}

  @Get()
  @Needs('read')
  @Documented("Get the registry's policy", POLICY)
  async getGlobal(@CurrentCaller() caller: Caller): Promise<Policy> {
    return policyView(await this.policies.get(caller));
  }

  @Put()
  @Needs('administer')
  @Documented("Change the registry's policy; null makes a member inherited again", POLICY)
  async setGlobal(@CurrentCaller() caller: Caller, @Body() body: PolicyDto): Promise<Policy> {
    return policyView(await this.policies.set(caller, undefined, patchOf(body)));
  }

  @Delete()
  @Needs('administer')
  @Documented("Go back to the server's default policy", POLICY)
  async clearGlobal(@CurrentCaller() caller: Caller): Promise<Policy> {
    return policyView(await this.policies.clear(caller));
  }

  @Get(':subject')
  @Needs('read')
  @ApiParam(SCOPE)
  @Documented('Get the policy in force on a subject or a context', POLICY)
  async get(@CurrentCaller() caller: Caller, @Param('subject') scope: string): Promise<Policy> {
    return policyView(await this.policies.get(caller, parseScope(scope)));
  }

  @Put(':subject')
  @Needs('administer')
  @ApiParam(SCOPE)
  @Documented('Change the policy of a subject or a context', POLICY)
  async set(
    @CurrentCaller() caller: Caller,
    @Param('subject') scope: string,
    @Body() body: PolicyDto,
  ): Promise<Policy> {
    return policyView(await this.policies.set(caller, parseScope(scope), patchOf(body)));
  }

  @Delete(':subject')
  @Needs('administer')
  @ApiParam(SCOPE)
  @Documented('Let a subject or a context inherit its policy', POLICY)
  async clear(@CurrentCaller() caller: Caller, @Param('subject') scope: string): Promise<Policy> {
    return policyView(await this.policies.clear(caller, parseScope(scope)));
  }

  @Post('check')
  @HttpCode(200)
  @Needs('administer')
  @Documented("List the contracts that a change to the registry's policy would fault", CHECK)
  checkGlobal(@CurrentCaller() caller: Caller, @Body() body: PolicyDto): Promise<PolicyCheck> {
    return this.checks.check(caller, undefined, patchOf(body));
  }

  @Post(':subject/check')
  @HttpCode(200)
  @Needs('administer')
  @ApiParam(SCOPE)
  @Documented(
    "List the contracts that a change to a subject's or context's policy would fault",
    CHECK,
  )
  check(
    @CurrentCaller() caller: Caller,
    @Param('subject') scope: string,
    @Body() body: PolicyDto,
  ): Promise<PolicyCheck> {
    return this.checks.check(caller, parseScope(scope), patchOf(body));
  }
}
