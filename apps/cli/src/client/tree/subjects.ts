import path from 'node:path';
import { UsageError } from '../shell/failures.js';
import type { References } from './source.js';

const QUALIFIED = /^:\.[^:]*:/;

export type Placeholders = Record<string, string>;

/** `acme/orders.proto` has the dir `acme` and the name `orders`. */
export function placeholdersOf(importPath: string): Placeholders {
  const { dir, name } = path.posix.parse(importPath);
  return { path: importPath, dir, name };
}

export function fillTemplate(template: string, values: Placeholders): string {
  return template.replace(/\{([^{}]*)\}/g, (whole, name: string) => {
    if (Object.hasOwn(values, name)) return String(values[name]);
    const known = Object.keys(values).map((key) => `{${key}}`);
    throw new UsageError(`The subject template has ${whole}. Use ${known.join(', ')}.`);
  });
}

/** As the server spells it. A subject that names no context takes `context`. */
export function inContext(subject: string, context = ''): string {
  const qualified = QUALIFIED.test(subject) ? subject : `:${contextName(context)}:${subject}`;
  return qualified.replace(/^:\.:/, '');
}

export function withoutContext(subject: string): string {
  return subject.replace(QUALIFIED, '');
}

/** `payments`, `.payments` and `:.payments:` are all `.payments`. */
export function contextName(text: string): string {
  return `.${text.replace(/^:?\.?|:$/g, '')}`;
}

/** In a reference, a subject with no context would take its importer's. */
export function asSeenFrom(importer: string, subject: string): string {
  return QUALIFIED.test(importer) && !QUALIFIED.test(subject) ? `:.:${subject}` : subject;
}

/** `orders`, `orders@3`, `orders@1.x`. */
export function splitVersion(text: string): { subject: string; version?: string } {
  const [, subject = text, version] = /^(.+)@(latest|\d+(?:\.(?:\d+|x)){0,2})$/s.exec(text) ?? [];
  return { subject, version };
}

/** Each is `name=subject` or `name=subject@version`. */
export function parseReferences(texts: readonly string[] = []): References {
  return texts.map((text) => {
    const [, name, target] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    const { subject, version = 'latest' } = splitVersion(target ?? '');
    if (name === undefined || version.includes('.')) {
      throw new UsageError(`Write the reference "${text}" as name=subject or name=subject@3.`);
    }
    return { name, subject, version: version === 'latest' ? undefined : Number(version) };
  });
}
