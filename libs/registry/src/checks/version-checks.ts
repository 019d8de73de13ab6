import type { Finding, Observation, Root, Schema, SchemaEngine } from '#libs/formats';
import type { Change, Contract, Reference } from '../model/types.js';
import type { Policy } from '../policy/policy.js';
import { applyRules, isLintRule } from '../policy/team-rules.js';
import type { Reader } from '../model/ports.js';
import type { CheckScope, VersionHistory, VersionHistories } from '../model/version-history.js';
import type { CheckInput, CheckResult, CompatibilityChecker } from './compatibility-checker.js';
import { error } from '../model/findings.js';
import { checkImport, type Place } from './references.js';
import type { CompiledSchemaCache } from '../compile/compiled-schema-cache.js';

/** A version that would be added: a submission, a reviewed file, or an undeletion. */
export interface Addition extends CheckInput {
  /** Those outside its own proposal. */
  imports: (Reference & { place?: Place })[];
  lint: readonly Observation[];
  roots: readonly Root[];
}

type StoredParts = Pick<Addition, 'schema' | 'metadata' | 'lint' | 'roots'>;

/** The one verdict on an addition: compatibility, its imports, and the team's rules. */
export class VersionChecks {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly compatibilityChecker: CompatibilityChecker,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  async check(
    reader: Reader,
    addition: Addition,
    histories: VersionHistories,
    scope: CheckScope,
  ): Promise<CheckResult> {
    const { history, policy, schema, imports, lint, roots } = addition;
    const { path, text } = schema;
    const checkResult = await this.compatibilityChecker.check(reader, addition, scope);
    const findings = [
      ...checkResult.findings,
      ...(await this.repeatsDisabled(reader, addition)),
      ...imports.flatMap((to) => checkImport(to, histories.entry(to), scope, to.place ?? { path })),
      ...applyRules(policy.rules, { subject: history.subject, path, text, lint, roots }),
    ];
    return { ...checkResult, findings };
  }

  /** A stored version is compiled again only where a rule needs more than was recorded. */
  async partsOf(reader: Reader, contract: Contract, { rules }: Policy): Promise<StoredParts> {
    const { metadata, findings } = contract;
    const schema = await this.schemas.one(reader, contract);
    const mayBlock = rules.requiredFields ?? Object.values(rules.lint ?? {}).includes('error');
    const [compiled] = mayBlock ? await this.engine.compile([schema]) : [];
    if (compiled?.ok) return { schema, metadata, lint: compiled.lint, roots: compiled.roots };
    return { schema, metadata, lint: findings.filter(({ rule }) => isLintRule(rule)), roots: [] };
  }

  /** Publishing a disabled version's schema again would undo an admin's decision. */
  private async repeatsDisabled(reader: Reader, addition: Addition): Promise<Finding[]> {
    const { history, version, schema } = addition;
    const disabled = history.entries.filter(
      (entry) => entry.disabled && entry.state === 'published' && entry.version !== version,
    );
    const match = (await reader.contracts(disabled)).find((other) => hasSameSchema(other, schema));
    if (match === undefined) return [];
    return [
      error({
        rule: 'SCHEMA_DISABLED',
        path: schema.path,
        message: `This is the schema of version ${match.version}, which an admin has disabled.`,
        fix: 'Change it, or ask an admin to enable that version.',
      }),
    ];
  }
}

function hasSameSchema(contract: Contract, { canonical, fingerprint }: Schema): boolean {
  return contract.fingerprint === fingerprint && contract.canonical === canonical;
}

/** A reason lets every break found now go to review, so it counts only where there is one. */
export function waiversFor(policy: Policy, reason: string | undefined): CheckInput['waivers'] {
  return policy.review === 'required' && reason !== undefined ? 'all' : [];
}

export function changeFor(
  { subject, caseCollisionIndex }: VersionHistory,
  added: Pick<Change, 'version' | 'schemaType'>,
  { findings, waived }: CheckResult,
  reason: string | undefined,
): Change {
  // A reason for a change that breaks nothing would mark it falsely.
  const isBreaking = findings.some(({ breaks }) => breaks.length > 0);
  return {
    action: 'add',
    subject,
    version: added.version,
    caseCollisionIndex,
    schemaType: added.schemaType,
    findings,
    breakingReason: isBreaking ? (reason ?? null) : null,
    waivers: waived,
  };
}
