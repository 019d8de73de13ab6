import { Refusal } from './errors.js';
import type { Actor, VersionKey } from './types.js';
import { DEFAULT_CONTEXT, nameOf, splitSubject } from './subject.js';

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
  maxOpenProposals?: number;
  requestId?: string;
  /** Why the caller may lack a role that they should have. A refusal for lack of a role ends with it. */
  advice?: string;
}

/** The subjects of one context that match a pattern. */
export interface SubjectRange {
  context: string;
  pattern: string;
}

export type Audience = Caller | 'any reader';

export type Reach = 'everything' | SubjectRange[];

/** The caller of a server without authentication. */
export const UNRESTRICTED: Caller = { id: null, name: 'anonymous', grants: [{ role: 'admin' }] };

export function reachOf(caller: Caller, permission: Permission): Reach {
  const ranges: SubjectRange[] = [];
  for (const { role, context, subjects } of caller.grants) {
    if (!PERMISSIONS[role].includes(permission)) continue;
    if (context === undefined && subjects === undefined) return 'everything';
    ranges.push({ context: context ?? DEFAULT_CONTEXT, pattern: subjects ?? '*' });
  }
  return ranges;
}

/** `subject` may name a whole context (`:.payments:`), which takes a grant on all of it. */
export function can(caller: Caller, permission: Permission, subject: string): boolean {
  const reach = reachOf(caller, permission);
  if (reach === 'everything') return true;
  const { context, name } = splitSubject(subject);
  return reach.some((range) => range.context === context && matchesPattern(range.pattern, name));
}

export function canSomewhere(caller: Caller, permission: Permission): boolean {
  return caller.grants.some(({ role }) => PERMISSIONS[role].includes(permission));
}

export function authorize(caller: Caller, permission: Permission, subject: string): void {
  if (!can(caller, permission, subject)) throw forbidden(caller, permission, `"${subject}"`);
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
  if (!subjects.every((subject) => mayName(caller, subject))) {
    const message = `${what} subjects that ${caller.name} may not read. Ask an admin for a grant.`;
    throw new Refusal('forbidden', message);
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
  if (reachOf(caller, permission) !== 'everything') {
    throw forbidden(caller, permission, 'the whole registry');
  }
}

function forbidden(caller: Caller, permission: Permission, scope: string): Refusal {
  const role = ROLES.find((candidate) => PERMISSIONS[candidate].includes(permission));
  return new Refusal(
    'forbidden',
    `This needs the ${role} role on ${scope}, which ${caller.name} lacks. ${caller.advice ?? 'Ask an admin for it.'}`,
  );
}

/** Matches without a regular expression, so that no pattern can take long. */
export function matchesPattern(pattern: string, name: string): boolean {
  const [head = '', ...parts] = pattern.split('*');
  const tail = parts.pop();
  if (tail === undefined) return name === pattern;
  if (!name.startsWith(head)) return false;
  let position = head.length;
  for (const part of parts) {
    const found = name.indexOf(part, position);
    if (found === -1) return false;
    position = found + part.length;
  }
  return name.length - tail.length >= position && name.endsWith(tail);
}
