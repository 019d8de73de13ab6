import { Module, type DynamicModule } from '@nestjs/common';
import {
  ContractQueries,
  Comparisons,
  Deletions,
  Lifecycle,
  Policies,
  PolicyChecks,
  Proposals,
  Submissions,
} from '#libs/registry';
import { AccessModule } from './access/index.js';
import { ArchiveModule } from './archive/archive.module.js';
import { ConfluentModule } from './confluent/index.js';
import { ConsoleModule } from './console/console.module.js';
import { ContractsModule } from './contracts/contracts.module.js';
import { DriftModule } from './drift/drift.module.js';
import { MirrorModule } from './mirror/mirror.module.js';
import { OperationsModule } from './operations/operations.module.js';
import { API_PARTS, type ApiParts } from './parts.js';
import { PolicyModule } from './policy/policy.module.js';
import { ProposalsModule } from './proposals/proposals.module.js';
import { UsageModule } from './usage/usage.module.js';

@Module({
  imports: [
    ContractsModule,
    ProposalsModule,
    PolicyModule,
    DriftModule,
    MirrorModule,
    AccessModule,
    ArchiveModule,
    OperationsModule,
    ConfluentModule,
    UsageModule,
    ConsoleModule,
  ],
})
export class ApiModule {
  static of(parts: ApiParts): DynamicModule {
    const { registry } = parts;
    const providers = [
      { provide: API_PARTS, useValue: parts },
      { provide: ContractQueries, useValue: registry.contracts },
      { provide: Comparisons, useValue: registry.comparisons },
      { provide: Deletions, useValue: registry.deletions },
      { provide: Lifecycle, useValue: registry.lifecycle },
      { provide: Policies, useValue: registry.policies },
      { provide: PolicyChecks, useValue: registry.policyChecks },
      { provide: Proposals, useValue: registry.proposals },
      { provide: Submissions, useValue: registry.submissions },
    ];
    return { module: ApiModule, global: true, providers, exports: providers };
  }
}
