import { authorize, authorizeEverywhere, type Caller, type Permission } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { CacheTag, type Reader, type Store, type Writer } from '../model/ports.js';
import {
  contextOf,
  DEFAULT_CONTEXT,
  GLOBAL_CONTEXT,
  parseSubject,
  splitSubject,
} from '../model/subject.js';
import { loadHistories } from '../model/loading.js';
import type { VersionHistories } from '../model/version-history.js';
import { orNull } from './annotations.js';
import {
  inherit,
  modeAllows,
  type PolicyOf,
  type ConfluentConfig,
  type Policy,
  type PolicyRecord,
  type Rules,
} from './policy.js';
import { validateRules } from './team-rules.js';

/** A member that is left out stays as it is; null makes it inherited again. */
export type Patch<Values> = { [Key in keyof Values]?: Values[Key] | null };

export type PolicyPatch = Patch<
  Omit<Policy, 'rules' | 'confluent'> & { rules: Patch<Rules>; confluent: Patch<ConfluentConfig> }
>;

export interface PolicyView {
  inForce: Policy;
  own: PolicyRecord;
}

/** Some subjects as one transaction, or one dry run, sees them. */
export interface RegistryState {
  reader: Reader;
  histories: VersionHistories;
  policyOf: PolicyOf;
}

export const contextScope = (context: string): string => `:${context}:`;
export const GLOBAL_SCOPE = contextScope(GLOBAL_CONTEXT);
export const DEFAULT_SCOPE = contextScope(DEFAULT_CONTEXT);

/** A scope is a subject, a context (`:.payments:`), or `GLOBAL_SCOPE`. */
export function parseScope(text: string): string {
  if (text === GLOBAL_SCOPE) return text;
  if (!/^:\.[^:]*:$/.test(text)) return parseSubject(text);
  parseSubject(`${text}x`);
  return text;
}

/** Farthest first. */
function lineageOf(scope: string): string[] {
  return [...new Set([GLOBAL_SCOPE, contextScope(contextOf(scope)), scope])];
}

export function requireWritable(subject: string, policy: Policy): void {
  if (modeAllows(policy, 'change')) return;
  throw new Refusal(
    'read-only',
    `"${subject}" is in ${policy.mode} mode, which takes no changes. An admin can set READWRITE.`,
  );
}

export class Policies {
  /** By a scope's own record: its policy, and the cached records that it was made from. */
  private readonly inherited = new WeakMap<PolicyRecord, [Policy, PolicyRecord[]]>();

  constructor(
    private readonly store: Store,
    readonly defaults: Policy,
  ) {}

  /** The policy in force for each subject, as `reader` sees it, or as it would be after `changes`. */
  async load(
    reader: Reader,
    subjects: readonly string[],
    changes: ReadonlyMap<string, PolicyPatch> = new Map(),
  ): Promise<PolicyOf> {
    const records = await reader.policyRecords([...new Set(subjects.flatMap(lineageOf))]);
    for (const [scope, patch] of changes)
      records.set(scope, patchedPolicy(records.get(scope) ?? {}, patch));
    const recordOf = (scope: string): PolicyRecord => records.get(scope) ?? {};
    return (subject) => inherit(this.defaults, lineageOf(subject).map(recordOf));
  }

  async stateOf(reader: Reader, subjects: readonly string[]): Promise<RegistryState> {
    const histories = await loadHistories(reader, subjects);
    return { reader, histories, policyOf: await this.load(reader, subjects) };
  }

  async loadOne(reader: Reader, scope: string): Promise<Policy> {
    return (await this.load(reader, [scope]))(scope);
  }

  /** What is set on a scope itself, from the cache. */
  record(scope: string): Promise<PolicyRecord> {
    return this.store.cached(CacheTag.policy(scope), 'record', async () => {
      return (await this.store.reader.policyRecords([scope])).get(scope) ?? {};
    });
  }

  /** The policy in force on a scope, from the cache. */
  async inForce(scope: string): Promise<Policy> {
    const records = await Promise.all(lineageOf(scope).map((outer) => this.record(outer)));
    const own = records.at(-1) ?? {};
    const [known, madeFrom] = this.inherited.get(own) ?? [];
    if (known && records.every((record, index) => record === madeFrom?.[index])) return known;
    const policy = inherit(this.defaults, records);
    this.inherited.set(own, [policy, records]);
    return policy;
  }

  /** Without a scope: the registry's policy, as it applies to the default context. */
  async get(caller: Caller, scope?: string): Promise<PolicyView> {
    if (scope !== undefined) authorizeScope(caller, 'read', scope);
    const scopes = scope === undefined ? [GLOBAL_SCOPE, DEFAULT_SCOPE] : [scope];
    const records = await Promise.all(scopes.map((each) => this.record(each)));
    const { inheritsConfig, ...own } = records.reduce(patchedPolicy);
    return { inForce: await this.inForce(scope ?? DEFAULT_SCOPE), own };
  }

  /** Without a scope: sets it for every context, and drops the default context's overrides. */
  async set(caller: Caller, scope: string | undefined, patch: PolicyPatch): Promise<PolicyView> {
    const changes = this.changesFor(caller, scope, patch);
    await this.store.transaction(async (writer) => {
      for (const [changed, change] of changes) {
        await changePolicy(writer, caller, changed, (own) => patchedPolicy(own, change));
      }
    });
    return this.get(caller, scope);
  }

  /** What `set` would do to the record of each scope. It refuses what `set` refuses. */
  changesFor(
    caller: Caller,
    scope: string | undefined,
    patch: PolicyPatch,
  ): Map<string, PolicyPatch> {
    authorizeScope(caller, 'administer', scope ?? GLOBAL_SCOPE);
    const { rules, confluent, description } = patch;
    if (rules) validateRules(patched({}, rules));
    if (scope !== undefined && description && splitSubject(scope).name !== '') {
      const message = `Only a context has a description. Set it on "${contextScope(contextOf(scope))}".`;
      throw new Refusal('invalid-request', message);
    }
    if (scope !== undefined) return new Map([[scope, patch]]);
    const nested = { rules: rules && nulled(rules), confluent: confluent && nulled(confluent) };
    return new Map([
      [GLOBAL_SCOPE, { ...patch, description: undefined }],
      [DEFAULT_SCOPE, { ...nulled(patch), ...nested, description }],
    ]);
  }

  /** The mode stays, since lifting a freeze should be asked for by name. */
  clear(caller: Caller, scope?: string): Promise<PolicyView> {
    const { mode, ...members } = this.defaults;
    return this.set(caller, scope, {
      ...nulled(members),
      independentApproval: null,
      description: null,
      reviewByClientOwners: null,
    });
  }
}

export function authorizeScope(caller: Caller, permission: Permission, scope: string): void {
  if (scope === GLOBAL_SCOPE) authorizeEverywhere(caller, permission);
  else authorize(caller, permission, scope);
}

/** The one way in which a policy record changes: under its lock, and audited. */
export async function changePolicy(
  writer: Writer,
  actor: Caller,
  scope: string,
  change: (own: PolicyRecord) => PolicyRecord,
): Promise<PolicyRecord> {
  const before = await writer.lockPolicy(scope);
  const after = change(before);
  if (after.confluent?.alias) parseSubject(after.confluent.alias, contextOf(scope));
  if (JSON.stringify(before) === JSON.stringify(after)) return after;
  await writer.savePolicy(scope, after);
  await writer.audit([{ actor, action: 'policy.set', subject: scope, before, after }]);
  return after;
}

export function patchedPolicy(own: PolicyRecord, patch: PolicyPatch): PolicyRecord {
  const rules = patchedGroup<Rules>(own.rules ?? {}, patch.rules);
  const confluent = patchedGroup<ConfluentConfig>(own.confluent ?? {}, patch.confluent);
  return patched(own, { ...patch, rules, confluent, inheritsConfig: confluent && true });
}

/** Undefined where the patch names nothing, and null where nothing is left. */
function patchedGroup<Values extends object>(
  values: Partial<Values>,
  patch: Patch<Values> | null | undefined,
): Partial<Values> | null | undefined {
  return patch && (orNull(nulled(patch)) ? orNull(patched(values, patch)) : undefined);
}

/** A patch that clears each member that `patch` names. */
function nulled(patch: object): Record<string, null> {
  const named = Object.entries(patch).filter(([, value]) => value !== undefined);
  return Object.fromEntries(named.map(([key]) => [key, null]));
}

export function patched<Values extends object>(
  values: Partial<Values>,
  patch: Patch<Values>,
): Partial<Values> {
  const given = Object.entries(patch).filter(([, value]) => value !== undefined);
  const merged = Object.entries({ ...values, ...Object.fromEntries(given) });
  return Object.fromEntries(merged.filter(([, value]) => value !== null)) as Partial<Values>;
}
