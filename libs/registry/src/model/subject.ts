import { Refusal } from './errors.js';
import type { VersionKey } from './types.js';

export const DEFAULT_CONTEXT = '.';
export const GLOBAL_CONTEXT = '.__GLOBAL';

const MAX_LENGTH = 255;
const QUALIFIED = /^:(\.[^:]*):(.*)$/s;
// URLs cannot carry the dots, and Confluent's store uses the others.
const RESERVED_NAMES = new Set(['.', '..', '__GLOBAL', '__EMPTY']);

export interface SubjectParts {
  /** With its dot: `.` or `.payments`. */
  context: string;
  /** Empty where the text names a context alone. */
  name: string;
}

export function splitSubject(subject: string): SubjectParts {
  const [, context = DEFAULT_CONTEXT, name = subject] = QUALIFIED.exec(subject) ?? [];
  return { context, name };
}

export function contextOf(subject: string): string {
  return splitSubject(subject).context;
}

/** With its context even in the default one, since a reference's bare name is in its importer's. */
export function withContext(subject: string): string {
  const { context, name } = splitSubject(subject);
  return `:${context}:${name}`;
}

export function qualify(context: string, name: string): string {
  return context === DEFAULT_CONTEXT ? name : `:${context}:${name}`;
}

/** The one spelling of a subject. One that names no context takes `context`. */
export function parseSubject(text: string, context: string = DEFAULT_CONTEXT): string {
  const parts = QUALIFIED.test(text) ? splitSubject(text) : { context, name: text };
  const subject = qualify(parts.context, parts.name);
  const fault = faultOf(subject, parts);
  if (fault !== undefined) throw new Refusal('invalid-subject', fault);
  return subject;
}

function faultOf(subject: string, { context, name }: SubjectParts): string | undefined {
  if (name === '') return 'The subject is empty. Name the contract, such as "orders-value".';
  if (subject.length > MAX_LENGTH && [...subject].length > MAX_LENGTH) {
    return `The subject is longer than ${MAX_LENGTH} characters. Shorten it.`;
  }
  if (/[\p{Cc}\p{Cs}]/u.test(subject)) return 'The subject holds a control character. Remove it.';
  if (RESERVED_NAMES.has(name) || context === GLOBAL_CONTEXT) {
    return `The subject "${subject}" is reserved. Choose another name.`;
  }
  if (name.startsWith(':.') || name.startsWith(':*:')) {
    return `The subject "${subject}" has a malformed context. Write it as ":.context:name".`;
  }
  return undefined;
}

/** `orders_3`: how titles and messages name a version. */
export function nameOf({ subject, version }: VersionKey): string {
  return `${subject}_${version}`;
}

export function isSameVersion(a: VersionKey, b: VersionKey): boolean {
  return a.subject === b.subject && a.version === b.version;
}

/** Finds items by subject and version. */
export function indexByVersion<Item extends VersionKey>(
  items: readonly Item[],
): (key: VersionKey) => Item | undefined {
  const index = new Map(items.map((item) => [nameOf(item), item]));
  return (key) => index.get(nameOf(key));
}
