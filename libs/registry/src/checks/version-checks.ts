import type { Finding, Observation, Root, Schema, SchemaEngine } from '#libs/formats';
import type { Change, Contract, Reference } from '../model/types.js';
import type { Policy } from '../policy/policy.js';
import { applyRules, isLintRule } from '../policy/team-rules.js';
import type { Reader } from '../model/ports.js';
import type { Horizon, Timeline, Timelines } from '../model/version-history.js';
import type { Applicant, Examination, Examiner } from './compatibility-checker.js';
import { error } from '../model/findings.js';
import { checkImport, type Place } from './references.js';
import type { Schemas } from '../compile/compiled-schema-cache.js';

/** A version that would be added: a submission, a reviewed file, or an undeletion. */
export interface Addition extends Applicant {
  /** Those outside its own proposal. */
  imports: (Reference & { place?: Place })[];
  lint: readonly Observation[];
  roots: readonly Root[];
}

type StoredParts = Pick<Addition, 'schema' | 'metadata' | 'lint' | 'roots'>;

/** The one verdict on an addition: compatibility, its imports, and the team's rules. */
export class Judge {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly examiner: Examiner,
    private readonly schemas: Schemas,
  ) {}

  async judge(
    reader: Reader,
    addition: Addition,
    timelines: Timelines,
    horizon: Horizon,
  ): Promise<Examination> {
    const { timeline, policy, schema, imports, lint, roots } = addition;
    const { path, text } = schema;
    const examination = await this.examiner.examine(reader, addition, horizon);
    const findings = [
      ...examination.findings,
      ...(await this.repeatsDisabled(reader, addition)),
      ...imports.flatMap((to) =>
        checkImport(to, timelines.entry(to), horizon, to.place ?? { path }),
      ),
      ...applyRules(policy.rules, { subject: timeline.subject, path, text, lint, roots }),
    ];
    return { ...examination, findings };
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
    const { timeline, version, schema } = addition;
    const disabled = timeline.entries.filter(
      (entry) => entry.disabled && entry.state === 'published' && entry.version !== version,
    );
    const twin = (await reader.contracts(disabled)).find((other) => isTwin(other, schema));
    if (twin === undefined) return [];
    return [
      error({
        rule: 'SCHEMA_DISABLED',
        path: schema.path,
        message: `This is the schema of version ${twin.version}, which an admin has disabled.`,
        fix: 'Change it, or ask an admin to enable that version.',
      }),
    ];
  }
}

function isTwin(contract: Contract, { canonical, fingerprint }: Schema): boolean {
  return contract.fingerprint === fingerprint && contract.canonical === canonical;
}

/** A reason lets every break found now go to review, so it counts only where there is one. */
export function waiversFor(policy: Policy, reason: string | undefined): Applicant['waivers'] {
  return policy.review === 'required' && reason !== undefined ? 'all' : [];
}

export function changeFor(
  { subject, namesake }: Timeline,
  added: Pick<Change, 'version' | 'schemaType'>,
  { findings, waived }: Examination,
  reason: string | undefined,
): Change {
  // A reason for a change that breaks nothing would mark it falsely.
  const isBreaking = findings.some(({ breaks }) => breaks.length > 0);
  return {
    action: 'add',
    subject,
    version: added.version,
    namesake,
    schemaType: added.schemaType,
    findings,
    breakingReason: isBreaking ? (reason ?? null) : null,
    waivers: waived,
  };
}
