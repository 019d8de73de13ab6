import type { Finding, Schema, SchemaEngine, Violation } from '#libs/formats';
import { type CompiledSchemaCache, UnusableSchema } from '../compile/compiled-schema-cache.js';
import { asSentence } from '../model/findings.js';
import { groupBy } from '../model/group-by.js';
import type { Reader } from '../model/ports.js';
import { around, isPublished } from '../model/version-history.js';
import type { PreparedVersion } from '../publish/prepare.js';
import { contentRulesOf } from './content-rules.js';
import type { Rules } from './policy.js';

const MAX_FINDINGS_PER_RULE = 25;

/** Applies a team's content rules, so that one added later blocks only what a version brings in. */
export class ContentChecks {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  async check(
    reader: Reader,
    { schema, policy, history, row }: PreparedVersion,
  ): Promise<Finding[]> {
    const found = await this.violations(schema, policy.rules);
    const { below, above } = around(history.entries, row.version);
    const published = [...below, ...above].find(isPublished);
    if (published === undefined || found.every(({ cause }) => cause === undefined)) {
      return findingsOf(policy.rules, found);
    }
    const earlier = await this.schemas.one(reader, published).then(
      (stored) => this.violations(stored, policy.rules),
      (cause) => (cause instanceof UnusableSchema ? [] : Promise.reject(cause as Error)),
    );
    const old = alreadyIn(earlier, found);
    return findingsOf(policy.rules, found, (each) =>
      old.has(each) ? published.version : undefined,
    );
  }

  /** Every fault, old or new. */
  async checkWhole(schema: Schema, rules: Rules): Promise<Finding[]> {
    return findingsOf(rules, await this.violations(schema, rules));
  }

  private async violations(schema: Schema, rules: Rules): Promise<Violation[]> {
    const content = contentRulesOf(rules);
    return content === undefined ? [] : this.engine.checkContent(schema, content);
  }
}

/** Each earlier fault excuses one of the same cause: if it can, the one on the same line of text. */
function alreadyIn(earlier: readonly Violation[], found: readonly Violation[]): Set<Violation> {
  const [used, old] = [new Set<Violation>(), new Set<Violation>()];
  for (const isByLine of [true, false]) {
    const keyOf = ({ rule, cause, near }: Violation): string =>
      `${rule} ${cause} ${isByLine && near}`;
    const left = groupBy(
      earlier.filter((each) => !used.has(each)),
      keyOf,
    );
    for (const each of found) {
      const match =
        each.cause === undefined || old.has(each) ? undefined : left.get(keyOf(each))?.pop();
      if (match === undefined) continue;
      used.add(match);
      old.add(each);
    }
  }
  return old;
}

function findingsOf(
  { lint, messages }: Rules,
  violations: readonly Violation[],
  versionWith: (violation: Violation) => number | undefined = () => undefined,
): Finding[] {
  const findings = violations.map((violation): Finding => {
    const { cause, near, teamMessage = messages?.[violation.rule], ...observation } = violation;
    const version = versionWith(violation);
    const message = [
      observation.message,
      teamMessage && asSentence(teamMessage),
      version && `Version ${version} has this too, so it does not block.`,
    ];
    const blocks = version === undefined && lint?.[violation.rule] !== 'warning';
    const severity = blocks ? 'error' : 'warning';
    return { ...observation, message: message.filter(Boolean).join(' '), breaks: [], severity };
  });
  const groups = groupBy(findings, ({ rule, severity }) => `${rule} ${severity}`);
  return [...groups.values()].flatMap((group) => {
    const [listed, unlisted] = [
      group.slice(0, MAX_FINDINGS_PER_RULE),
      group.length - MAX_FINDINGS_PER_RULE,
    ];
    const last = listed.at(-1);
    if (last && unlisted > 0) last.message += ` The file has ${unlisted} more like it.`;
    return listed;
  });
}
