// These only decide what is offered. The server decides what is allowed.
import type { Grant } from '#libs/client';
import { DEFAULT_CONTEXT, splitSubject } from './subject.js';

/** Without a subject: whether there is any that the grants may propose to. */
export function mayPropose(grants: Grant[], subject?: string): boolean {
  return grants
    .filter(({ role }) => role === 'writer' || role === 'admin')
    .some((grant) => subject === undefined || covers(grant, subject));
}

export function mayRepair(grants: Grant[]): boolean {
  return grants.some((grant) => grant.role === 'admin' && isUnlimited(grant));
}

function isUnlimited({ context, subjects }: Grant): boolean {
  return context === undefined && subjects === undefined;
}

function covers(grant: Grant, subject: string): boolean {
  if (isUnlimited(grant)) return true;
  const { context, name } = splitSubject(subject);
  return (grant.context ?? DEFAULT_CONTEXT) === context && matches(grant.subjects ?? '*', name);
}

function matches(pattern: string, name: string): boolean {
  const literals = pattern.split(/\*+/).map((part) => part.replace(/[^\w\s]/g, '\\$&'));
  return new RegExp(`^${literals.join('.*')}$`, 's').test(name);
}
