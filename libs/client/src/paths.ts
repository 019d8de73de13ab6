import { RefusedError } from './errors.js';
import type { VersionSelector } from './options.js';

/** A URL drops "" and resolves "." and "..", so they would name another route. */
const UNSENDABLE = /^\.{0,2}$|\p{Cs}/u;

export function segment(value: string | number): string {
  if (!UNSENDABLE.test(String(value))) return encodeURIComponent(value);
  throw new RefusedError({
    type: 'about:blank',
    title: 'Bad Request',
    status: 400,
    code: 'invalid-request',
    detail: `${JSON.stringify(value)} cannot be a subject, a version or an id.`,
  });
}

export function subjectPath(subject: string): string {
  return `/contracts/${segment(subject)}`;
}

export function versionPath(subject: string, version: VersionSelector): string {
  return `${subjectPath(subject)}/versions/${segment(version)}`;
}

export function policyPath(scope: string | undefined): string {
  return scope === undefined ? '/policy' : `/policy/${segment(scope)}`;
}
