import { can, type Caller } from '../access.js';
import { Refusal } from '../errors.js';
import {
  authorizeScope,
  changePolicy,
  DEFAULT_SCOPE,
  GLOBAL_SCOPE,
  parseScope,
  patched,
  type Policies,
} from '../policy/policies.js';
import type { Compatibility, ConfluentConfig, PolicyRecord } from '../policy/policy.js';
import { contextOf, parseSubject } from '../subject.js';
import { ConfluentRefusal, ErrorCode, refuseIfReadOnly, subjectNotFound } from './errors.js';
import type { ConfluentStore } from './ports.js';

export interface Config extends ConfluentConfig {
  compatibilityLevel: Compatibility;
}

/** A member that is left out stays as it is; null clears it. */
export type ConfigPatch = { [Key in keyof ConfluentConfig]?: ConfluentConfig[Key] | null } & {
  compatibility?: Compatibility | null;
};

/** These two have a value even where nothing is set on them. */
export function isTopScope(scope: string): boolean {
  return scope === DEFAULT_SCOPE || scope === GLOBAL_SCOPE;
}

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
  if (!isTopScope(scope)) authorizeScope(caller, 'read', scope);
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
    const isOwn = hasConfig(await this.policies.record(scope));
    if (!isOwn && !orInherited && !isTopScope(scope)) throw noOwnConfig(scope);
    return this.inForce(scope);
  }

  async update(caller: Caller, name: string, patch: ConfigPatch): Promise<void> {
    const scope = parseScope(name);
    if (await this.isIdleRequestOfWriter(caller, scope, patch)) return;
    authorizeScope(caller, 'administer', scope);
    const { compatibility, ...keys } = patch;
    if (keys.alias) parseSubject(keys.alias, contextOf(scope));
    await this.change(caller, scope, (own, isReviewed) => {
      const record = patched(own, { compatibility, confluent: patched(own.confluent ?? {}, keys) });
      // Confluent gives a record without a level the server's. Under review that could weaken it.
      if (!isReviewed) record.compatibility ??= this.policies.defaults.compatibility;
      return record;
    });
  }

  /** Gives the config as it was. */
  async clear(caller: Caller, name: string): Promise<Config> {
    const scope = soughtScope(name, subjectNotFound);
    authorizeScope(caller, 'administer', scope);
    const before = await this.inForce(scope);
    await this.change(caller, scope, (own) => {
      if (!hasConfig(own) && !isTopScope(scope)) throw subjectNotFound(scope);
      return patched(own, { compatibility: null, confluent: null });
    });
    return before;
  }

  private async inForce(scope: string): Promise<Config> {
    const { confluent, compatibility } = await this.policies.inForce(scope);
    return { ...confluent, compatibilityLevel: compatibility };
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
  ): Promise<void> {
    return this.store.transaction(async (writer) => {
      const policy = (await this.policies.load(writer, [scope]))(scope);
      refuseIfReadOnly(scope, policy);
      await changePolicy(writer, caller, scope, (own) => change(own, policy.review === 'required'));
    });
  }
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
