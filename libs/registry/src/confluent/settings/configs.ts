import { can, type Caller } from '../../model/access.js';
import { Refusal } from '../../model/errors.js';
import {
  authorizeScope,
  changePolicy,
  DEFAULT_SCOPE,
  GLOBAL_SCOPE,
  parseScope,
  patched,
  patchedPolicy,
  type Patch,
  type Policies,
} from '../../policy/policies.js';
import type { Compatibility, ConfluentConfig, Policy, PolicyRecord } from '../../policy/policy.js';
import { ConfluentRefusal, ErrorCode, requireMode, subjectNotFound } from '../errors.js';
import type { ConfluentStore } from '../ports.js';

export interface Config extends ConfluentConfig {
  compatibilityLevel: Compatibility;
}

export type ConfigPatch = Patch<ConfluentConfig & { compatibility: Compatibility }>;

/** For reading and clearing, where a name that no subject can have simply has no settings. */
export function soughtScope(text: string, missing: (scope: string) => Error): string {
  try {
    return parseScope(text);
  } catch (cause) {
    throw cause instanceof Refusal ? missing(text) : cause;
  }
}

/** The registry-wide settings are for anyone who may read something. */
export function authorizeReading(caller: Caller, scope: string): void {
  if (scope !== DEFAULT_SCOPE && scope !== GLOBAL_SCOPE) authorizeScope(caller, 'read', scope);
}

/** Confluent's config: a view of the policy records. */
export class Configs {
  constructor(
    private readonly store: ConfluentStore,
    private readonly policies: Policies,
  ) {}

  async get(caller: Caller, name: string, orInherited: boolean): Promise<Config> {
    const scope = soughtScope(name, noOwnConfig);
    authorizeReading(caller, scope);
    const config = orInherited
      ? configOf(await this.policies.inForce(scope))
      : await this.own(scope);
    if (config === undefined) throw noOwnConfig(scope);
    return config;
  }

  /** Gives what the scope then has set. */
  async update(caller: Caller, name: string, patch: ConfigPatch): Promise<ConfigPatch> {
    const scope = parseScope(name);
    if (await this.isIdleRequestOfWriter(caller, scope, patch)) return patch;
    authorizeScope(caller, 'administer', scope);
    const { compatibility, ...keys } = patch;
    const stored = await this.change(caller, scope, (own, isReviewed) => {
      const record = patched(own, { compatibility, confluent: patched(own.confluent ?? {}, keys) });
      // Confluent gives a record without a level the server's. Under review that could weaken it.
      if (!isReviewed) record.compatibility ??= this.policies.defaults.compatibility;
      return record;
    });
    return { ...stored.confluent, compatibility: stored.compatibility };
  }

  /** Gives the config as it was. */
  async clear(caller: Caller, name: string): Promise<Config> {
    const scope = soughtScope(name, subjectNotFound);
    authorizeScope(caller, 'administer', scope);
    const before = await this.own(scope);
    if (before === undefined) throw subjectNotFound(scope);
    await this.change(caller, scope, (own) =>
      patchedPolicy(own, { compatibility: null, confluent: null }),
    );
    return before;
  }

  /** The default context always has one: the server's, or under review what `/policy` shows. */
  private async own(scope: string): Promise<Config | undefined> {
    const policy = await this.policies.inForce(scope);
    if (hasConfig(await this.policies.record(scope))) return configOf(policy);
    if (scope !== DEFAULT_SCOPE) return undefined;
    return configOf(policy.review === 'required' ? policy : this.policies.defaults);
  }

  /** A stock client sets the level after its first registration, whatever is in force. */
  private async isIdleRequestOfWriter(
    caller: Caller,
    scope: string,
    { compatibility, ...keys }: ConfigPatch,
  ): Promise<boolean> {
    if (can(caller, 'administer', scope) || !can(caller, 'propose', scope)) return false;
    const isSameLevel = compatibility === (await this.policies.inForce(scope)).compatibility;
    return isSameLevel && Object.keys(keys).length === 0;
  }

  private change(
    caller: Caller,
    scope: string,
    change: (own: PolicyRecord, isReviewed: boolean) => PolicyRecord,
  ): Promise<PolicyRecord> {
    return this.store.transaction(async (writer) => {
      const policy = await this.policies.loadOne(writer, scope);
      requireMode(scope, policy, 'settings');
      return changePolicy(writer, caller, scope, (own) =>
        change(own, policy.review === 'required'),
      );
    });
  }
}

function configOf({ confluent, compatibility }: Policy): Config {
  return { ...confluent, compatibilityLevel: compatibility };
}

function hasConfig({ compatibility, confluent }: PolicyRecord): boolean {
  return compatibility !== undefined || confluent !== undefined;
}

function noOwnConfig(scope: string): Error {
  return new ConfluentRefusal(
    ErrorCode.noOwnConfig,
    `Subject '${scope}' does not have subject-level compatibility configured`,
  );
}
