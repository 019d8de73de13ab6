import type { BreakClass } from '../../types.js';
import type { Anchor } from '../model/index.js';

/** One definition in the earlier and the later version. */
export interface Pair<T> {
  before: T;
  after: T;
}

/** An element that only one of the two versions has. */
export interface Lone<T, Parent> {
  element: T;
  parent: Pair<Parent>;
}

export interface Rule<Subject> {
  /** buf's id, Confluent's name, or our own for `safety`. */
  id: string;
  breaks: readonly BreakClass[];
  /** For a rule of Confluent's that holds in one direction alone. */
  direction?: 'backward' | 'forward';
  /** Left out where the rule covers every change that its check finds. */
  when?: (subject: Subject) => boolean;
}

/** What a finding says. Notes with one cause become one finding, whichever checks wrote them. */
export interface Note {
  cause: string;
  isImported?: boolean;
  at: Anchor;
  message: string;
  fix: string;
}

/** One kind of change, and every rule that has an opinion on it. */
export interface Check<Subject> {
  /** With `reason`, a row of docs/reference/rules.md. */
  change: string;
  reason: string;
  /** Left out where every subject is such a change, as a removed field is. */
  when?: (subject: Subject) => boolean;
  rules: readonly Rule<Subject>[];
  explain: (subject: Subject) => Note;
}

// buf's categories overlap, so most of its rules break more than one class.
export const EVERY_CATEGORY = ['wire', 'json', 'source'] as const;
export const WIRE_AND_JSON = ['wire', 'json'] as const;
export const JSON_AND_SOURCE = ['json', 'source'] as const;

export function differ<T>({ before, after }: Pair<T>, property: (side: T) => unknown): boolean {
  return property(before) !== property(after);
}

export function both<T>({ before, after }: Pair<T>, holds: (side: T) => boolean): boolean {
  return holds(before) && holds(after);
}

export function reversed<T>({ before, after }: Pair<T>): Pair<T> {
  return { before: after, after: before };
}

/** Whether two names are equal, or in one of the groups. */
export function inOneGroup(groups: readonly (readonly string[])[], a: string, b: string): boolean {
  return a === b || groups.some((group) => group.includes(a) && group.includes(b));
}
