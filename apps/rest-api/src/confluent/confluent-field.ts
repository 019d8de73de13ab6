import { Refusal } from '#libs/registry';
import { Parsed, type FieldOptions } from '../http/fields.js';
import type { Shape } from '../openapi/shapes.js';
import { LenientJsonReader, type MemberReader } from './lenient-json-reader.js';

/**
 * A member of a native request that the code of Confluent's routes reads. That code passes over
 * what it does not know, which the native API refuses: a misspelt rule must not vanish.
 */
export function ConfluentField(
  shape: Shape,
  read: MemberReader,
  options: FieldOptions,
): PropertyDecorator {
  return Parsed(shape, options, (sent, name) => {
    const value = read(new LenientJsonReader({ [name]: sent }), name);
    const [lost] = lostMembers(sent, value, name);
    if (lost === undefined) return value;
    throw new Refusal('invalid-request', `${lost.slice(0, 120)} is not a known field (see /docs)`);
  });
}

/** The paths of the members of `sent` that hold something and are not in `read`. */
function lostMembers(sent: unknown, read: unknown, path: string): string[] {
  if (typeof sent !== 'object' || sent === null) return [];
  const kept = Object(read) as Record<string, unknown>;
  return Object.entries(sent).flatMap(([key, value]) => {
    if (Object.hasOwn(kept, key)) return lostMembers(value, kept[key], `${path}.${key}`);
    return Array.isArray(sent) || isBlank(value) ? [] : [`${path}.${key}`];
  });
}

function isBlank(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return value === null || value === '';
  return Object.values(value).every((inner) => inner === null);
}
