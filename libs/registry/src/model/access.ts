import { Refusal } from './errors.js';
import {
  complement,
  intersection,
  isNothing,
  matchesPattern,
  shareOf,
  union,
  type SubjectRange,
  type SubjectSet,
} from './reach.js';
import type { Actor, VersionKey } from './types.js';
import { contextOf, DEFAULT_CONTEXT, nameOf, splitSubject } from './subject.js';

export * from './reach.js';

const NAMES_SHOWN = 10;

export const ROLES = ['reader', 'writer', 'reviewer', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export type Permission = 'read' | 'propose' | 'review' | 'administer';

const PERMISSIONS: Record<Role, readonly Permission[]> = {
  reader: ['read'],
  writer: ['read', 'propose'],
  reviewer: ['read', 'review'],
  admin: ['read', 'propose', 'review', 'administer'],
};

/** A role on every subject, unless a context or a pattern limits it. */
export interface Grant {
  role: Role;
  /** With its dot. A pattern without one is for the default context. */
  context?: string;
  /** Of the name within its context; `*` stands for any run of characters. */
  subjects?: string;
}

export interface Caller extends Actor {
  grants: readonly Grant[];
  policies?: CallerPolicies;
  maxOpenProposals?: number;
  requestId?: string;
  /** Why the caller may lack a role that they should have. A refusal for lack of a role ends with it. */
  advice?: string;
}

/** What the access policies say of one caller. A permit adds to the grants; a denial beats them. */
export interface CallerPolicies {
  decide(permission: Permission, subject: string): AccessDecision;
  /** The same decisions for all subjects at once. */
  rangeOf(permission: Permission): { permitted: SubjectSet; denied: [Denial, SubjectSet][] };
  /** Whether a caller would be permitted more for having this name. */
  favours(name: string): boolean;
}

export type AccessDecision = 'permit' | 'leave to grants' | Denial;

export interface Denial {
  /** Its id, file and line. */
  policy: string;
  isError: boolean;
}

export type Audience = Caller | 'any reader';

export type Reach = SubjectSet;

/** The caller of a server without authentication. */
export const UNRESTRICTED: Caller = { id: null, name: 'anonymous', grants: [{ role: 'admin' }] };

function grantedRanges({ grants }: Caller, permission: Permission): 'everything' | SubjectRange[] {
  const ranges: SubjectRange[] = [];
  for (const { role, context, subjects } of grants) {
    if (!PERMISSIONS[role].includes(permission)) continue;
    if (context === undefined && subjects === undefined) return 'everything';
    ranges.push({ context: context ?? DEFAULT_CONTEXT, pattern: subjects ?? '*' });
  }
  return ranges;
}

export function reachOf(caller: Caller, permission: Permission): Reach {
  const granted = grantedRanges(caller, permission);
  if (caller.policies === undefined) return granted;
  const { permitted, denied } = caller.policies.rangeOf(permission);
  const spared = denied.map(([, subjects]) => complement(subjects));
  return intersection(union(granted, permitted), ...spared);
}

/** `subject` may name a whole context (`:.payments:`), which takes a grant on all of it. */
export function can(caller: Caller, permission: Permission, subject: string): boolean {
  const decision = decisionOn(caller, permission, subject);
  if (decision !== 'leave to grants') return decision === 'permit';
  const granted = grantedRanges(caller, permission);
  if (granted === 'everything') return true;
  const { context, name } = splitSubject(subject);
  return granted.some((range) => range.context === context && matchesPattern(range.pattern, name));
}

function decisionOn({ policies }: Caller, permission: Permission, subject: string): AccessDecision {
  if (policies === undefined) return 'leave to grants';
  if (permission === 'read' || splitSubject(subject).name !== '') {
    return policies.decide(permission, subject);
  }
  // A change to a context reaches each of its subjects.
  const context = contextOf(subject);
  const { permitted, denied } = policies.rangeOf(permission);
  const [denial] = denied.find(([, subjects]) => shareOf(subjects, context) !== 'none') ?? [];
  return denial ?? (shareOf(permitted, context) === 'all' ? 'permit' : 'leave to grants');
}

/** It runs on every request, so it builds no reach. */
export function canSomewhere({ grants, policies }: Caller, permission: Permission): boolean {
  const isGranted = grants.some(({ role }) => PERMISSIONS[role].includes(permission));
  if (policies === undefined) return isGranted;
  const { permitted, denied } = policies.rangeOf(permission);
  const isDenied = denied.some((denial) => denial[1] === 'everything');
  return !isDenied && (isGranted || !isNothing(permitted));
}

export function authorize(caller: Caller, permission: Permission, subject: string): void {
  if (can(caller, permission, subject)) return;
  throw forbidden(caller, permission, `"${subject}"`, decisionOn(caller, permission, subject));
}

export function authorizeSomewhere(caller: Caller, permission: Permission): void {
  if (canSomewhere(caller, permission)) return;
  const denied = caller.policies?.rangeOf(permission).denied;
  const [denial] = denied?.find(([, subjects]) => subjects === 'everything') ?? [];
  throw forbidden(caller, permission, undefined, denial);
}

/** Decides what a message may name. One that `any reader` of a proposal sees names no other subject. */
function mayName(audience: Audience, subject: string): boolean {
  return audience !== 'any reader' && can(audience, 'read', subject);
}

/** For subjects that the caller did not name, such as a batch's others. `what` starts the refusal. */
export function authorizeUnnamed(
  caller: Caller,
  permission: Permission,
  subjects: readonly string[],
  what: string,
): void {
  const hidden = subjects.find((subject) => !mayName(caller, subject));
  if (hidden !== undefined) {
    const decision = decisionOn(caller, 'read', hidden);
    const why =
      typeof decision === 'object'
        ? `, by the access policy ${decision.policy}.`
        : '. Ask an admin for a grant.';
    throw new Refusal('forbidden', `${what} subjects that ${caller.name} may not read${why}`);
  }
  for (const subject of subjects) authorize(caller, permission, subject);
}

/** Lists versions in a message, and only counts those that it may not name. */
export function listFor(audience: Audience, keys: readonly VersionKey[]): string {
  const named = keys.filter(({ subject }) => mayName(audience, subject));
  const names = named.slice(0, NAMES_SHOWN).map(nameOf);
  const others = keys.length - names.length;
  if (others > 0) names.push(`${others} other ${others === 1 ? 'contract' : 'contracts'}`);
  return names.join(', ');
}

export function authorizeEverywhere(caller: Caller, permission: Permission): void {
  if (reachOf(caller, permission) === 'everything') return;
  const [denial] = caller.policies?.rangeOf(permission).denied[0] ?? [];
  throw forbidden(caller, permission, 'the whole registry', denial);
}

/**
 * Whether a key can do nothing that the caller may not administer. A pattern lies within another
 * if it matches as plain text: its stars can then only have been matched by stars.
 */
export function mayManageKey(
  caller: Caller,
  key: { name: string; grants: readonly Grant[] },
): boolean {
  const { policies } = caller;
  // A key is another principal, whom a policy against the caller would not hold.
  if (PERMISSIONS.admin.some((each) => policies?.rangeOf(each).denied.length)) return false;
  const granted = grantedRanges(caller, 'administer');
  if (granted === 'everything' || reachOf(caller, 'administer') === 'everything') return true;
  const isWithin = ({ context, subjects }: Grant): boolean =>
    (context ?? subjects) !== undefined &&
    granted.some(
      (own) =>
        own.context === (context ?? DEFAULT_CONTEXT) &&
        matchesPattern(own.pattern, subjects ?? '*'),
    );
  return key.grants.every(isWithin) && !policies?.favours(key.name);
}

function forbidden(
  { name, advice = 'Ask an admin for it.' }: Caller,
  permission: Permission,
  scope: string | undefined,
  decision: AccessDecision = 'leave to grants',
): Refusal {
  if (typeof decision === 'object') {
    const verb = decision.isError ? 'failed to evaluate, which forbids' : 'forbids';
    const act = `${name} to ${permission} ${scope ?? 'anything'}`;
    return new Refusal(
      'forbidden',
      `The access policy ${decision.policy} ${verb} ${act}. Ask an admin about it.`,
    );
  }
  const role = ROLES.find((candidate) => PERMISSIONS[candidate].includes(permission));
  const where = scope === undefined ? '' : ` on ${scope}`;
  return new Refusal(
    'forbidden',
    `This needs the ${role} role${where}, which ${name} lacks. ${advice}`,
  );
}
