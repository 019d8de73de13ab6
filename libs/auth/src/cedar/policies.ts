import { randomUUID } from 'node:crypto';
import type * as CedarModule from '@cedar-policy/cedar-wasm/nodejs';
import type { PolicyJson, StatefulAuthorizationCall } from '@cedar-policy/cedar-wasm/nodejs';
import { LRUCache } from 'lru-cache';
import {
  type AccessDecision,
  type CallerPolicies,
  complement,
  type Denial,
  intersection,
  isNothing,
  type Permission,
  splitSubject,
  type SubjectSet,
  union,
} from '#libs/registry';
import { type Truth, subjectsOf } from './subjects.js';

export type Cedar = typeof CedarModule;

export interface StoredPolicy {
  text: string;
  json: PolicyJson;
  /** How a refusal names it. */
  label: string;
}

export interface Principal {
  id: string | null;
  name: string;
  groups?: readonly string[];
}

type Range = ReturnType<CallerPolicies['rangeOf']>;

const PERMISSIONS: Permission[] = ['read', 'propose', 'review', 'administer'];
const MAX_CALLERS = 10_000;
const MAX_DECISIONS = 200_000;

/** Asks Cedar once for each caller, permission and subject: policies do not change while it runs. */
export class CedarPolicies {
  private readonly setId = randomUUID();
  private readonly callers = new LRUCache<string, CallerPolicies>({ max: MAX_CALLERS });
  /** The callers' tables of decisions that hold any, so that all can be emptied at once. */
  private readonly tables = new Set<Map<string, AccessDecision>>();
  private decisionCount = 0;

  constructor(
    private readonly cedar: Cedar,
    private readonly policies: readonly StoredPolicy[],
  ) {
    const staticPolicies = Object.fromEntries(policies.map(({ text }, index) => [index, text]));
    cedar.preparsePolicySet(this.setId, { staticPolicies });
  }

  of(principal: Principal): CallerPolicies {
    const key = JSON.stringify([principal.id, principal.name, principal.groups]);
    const known = this.callers.get(key) ?? this.create(principal);
    this.callers.set(key, known);
    return known;
  }

  private create(principal: Principal): CallerPolicies {
    const decisions: Partial<Record<Permission, Map<string, AccessDecision>>> = {};
    const ranges: Partial<Record<Permission, Range>> = {};
    return {
      decide: (permission, subject) => {
        const table = (decisions[permission] ??= new Map<string, AccessDecision>());
        return (
          table.get(subject) ??
          this.keep(table, subject, this.decide(principal, permission, subject))
        );
      },
      rangeOf: (permission) => (ranges[permission] ??= this.rangeOf(principal, permission)),
      favours: (name) => this.permitsOf(name) !== this.permitsOf(''),
    };
  }

  private keep(
    table: Map<string, AccessDecision>,
    subject: string,
    decision: AccessDecision,
  ): AccessDecision {
    if (++this.decisionCount > MAX_DECISIONS) {
      for (const full of this.tables) full.clear();
      this.tables.clear();
      this.decisionCount = 1;
    }
    this.tables.add(table.set(subject, decision));
    return decision;
  }

  /** Cedar skips a policy that fails. Here it denies, or a failing `forbid` would let callers in. */
  private decide(principal: Principal, permission: Permission, subject: string): AccessDecision {
    const request = requestOf(principal, permission, subject);
    const answer = this.cedar.statefulIsAuthorized({
      ...request,
      preparsedPolicySetId: this.setId,
    });
    if (answer.type === 'failure') return { policy: 'set', isError: true };
    const { decision, diagnostics } = answer.response;
    const [failed] = diagnostics.errors;
    if (failed) return this.denial(Number(failed.policyId), true);
    if (decision === 'allow') return mayBePermitted(principal) ? 'permit' : 'leave to grants';
    const forbids = diagnostics.reason.map(Number);
    return forbids.length === 0 ? 'leave to grants' : this.denial(Math.min(...forbids), false);
  }

  private denial(index: number, isError: boolean): Denial {
    return { policy: this.policies[index]?.label ?? '', isError };
  }

  private rangeOf(principal: Principal, permission: Permission): Range {
    const request = requestOf(principal, permission, '');
    const evaluate = (policy: PolicyJson): Truth => {
      const policies = { staticPolicies: [{ ...policy, effect: 'permit' as const }] };
      const answer = this.cedar.isAuthorized({ ...request, policies });
      if (answer.type === 'failure' || answer.response.diagnostics.errors.length > 0)
        return 'error';
      return answer.response.decision === 'allow';
    };
    const permitted: SubjectSet[] = [];
    const denied: Range['denied'] = [];
    for (const [index, { json }] of this.policies.entries()) {
      const { holds, fails } = subjectsOf(json, attributesOf(principal), evaluate);
      if (json.effect === 'permit') permitted.push(holds);
      else denied.push([this.denial(index, false), intersection(holds, complement(fails))]);
      denied.push([this.denial(index, true), fails]);
    }
    return {
      permitted: mayBePermitted(principal) ? union(...permitted) : [],
      denied: denied.filter(([, subjects]) => !isNothing(subjects)),
    };
  }

  private permitsOf(name: string): string {
    const policies = this.of({ id: 'key', name });
    return JSON.stringify(PERMISSIONS.map((permission) => policies.rangeOf(permission).permitted));
  }
}

/** A `permit` for every principal must not open the registry to those who have not signed in. */
function mayBePermitted({ id }: Principal): boolean {
  return id !== null;
}

function attributesOf({ id, name }: Principal): Record<string, string> {
  return { name, id: id ?? '' };
}

function requestOf(
  caller: Principal,
  permission: Permission,
  subject: string,
): Omit<StatefulAuthorizationCall, 'preparsedPolicySetId'> {
  const principal = { type: 'Contracts::Caller', id: caller.name };
  const resource = { type: 'Contracts::Subject', id: subject.toWellFormed() };
  const parents = (caller.groups ?? []).map((id) => ({
    type: 'Contracts::Group',
    id: id.toWellFormed(),
  }));
  return {
    principal,
    action: { type: 'Contracts::Action', id: permission },
    resource,
    context: {},
    entities: [
      { uid: principal, attrs: attributesOf(caller), parents },
      { uid: resource, attrs: { ...splitSubject(resource.id) }, parents: [] },
    ],
  };
}
