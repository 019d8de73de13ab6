import type { Finding, SchemaEngine } from '#libs/formats';
import { type CompiledSchemaCache, UnusableSchema } from '../compile/compiled-schema-cache.js';
import { type Caller, intersection, reachOf, type SubjectSet } from '../model/access.js';
import { isError, passes, warning } from '../model/findings.js';
import type { Store } from '../model/ports.js';
import { splitSubject } from '../model/subject.js';
import type { Contract, VersionKey } from '../model/types.js';
import type { ContentChecks } from './content-checks.js';
import { GLOBAL_SCOPE, type Policies, type PolicyPatch } from './policies.js';
import type { Policy } from './policy.js';
import { applyRules, needsSource } from './team-rules.js';

const PAGE_SIZE = 200;

export interface PolicyCheck {
  /** False if a contract has an error. */
  ok: boolean;
  checked: number;
  /** Only those with findings. */
  contracts: (VersionKey & { findings: Finding[] })[];
}

/** Holds the published contracts against a policy that is not set yet. */
export class PolicyChecks {
  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
    private readonly policies: Policies,
    private readonly content: ContentChecks,
  ) {}

  /** Takes what `Policies.set` takes, and checks the latest version of each subject in the scope. */
  async check(caller: Caller, scope: string | undefined, patch: PolicyPatch): Promise<PolicyCheck> {
    const { reader } = this.store;
    const changes = this.policies.changesFor(caller, scope, patch);
    const reach = intersection(reachOf(caller, 'read'), subjectsIn(scope));
    const result: PolicyCheck = { ok: true, checked: 0, contracts: [] };
    let after: string | undefined;
    do {
      const rows = await reader.catalogue({ reach, after, limit: PAGE_SIZE });
      const current = rows.filter(({ isLatest, retired }) => isLatest && !retired);
      const policyOf = await this.policies.load(
        reader,
        current.map(({ subject }) => subject),
        changes,
      );
      for (const contract of await reader.contracts(current)) {
        const { subject, version } = contract;
        const findings = await this.faultsOf(contract, policyOf(subject));
        result.checked += 1;
        result.ok &&= passes(findings);
        if (findings.length > 0) result.contracts.push({ subject, version, findings });
      }
      after = rows[PAGE_SIZE - 1]?.subject;
    } while (after !== undefined);
    return result;
  }

  private async faultsOf(contract: Contract, policy: Policy): Promise<Finding[]> {
    try {
      const schema = await this.schemas.one(this.store.reader, contract);
      const [compiled] = needsSource(policy) ? await this.engine.compile([schema]) : [];
      const { lint, roots } = compiled?.ok ? compiled : { lint: [], roots: [] };
      return [
        ...applyRules(policy.rules, { ...contract, lint, roots }).filter(isError),
        ...(await this.content.checkWhole(schema, policy.rules)),
      ];
    } catch (cause) {
      if (!(cause instanceof UnusableSchema)) throw cause;
      const message = 'It came from another registry and does not compile, so it was not checked.';
      return [warning({ rule: 'NOT_COMPARABLE', path: contract.path, message })];
    }
  }
}

function subjectsIn(scope = GLOBAL_SCOPE): SubjectSet {
  if (scope === GLOBAL_SCOPE) return 'everything';
  const { context, name } = splitSubject(scope);
  return intersection(
    [{ context, pattern: '*' }],
    name === '' ? 'everything' : { part: 'name', pieces: [name] },
  );
}
