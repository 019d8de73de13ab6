import type { Observation } from '../types.js';
import { type Json, type Place, pointerOf } from './value.js';

const LONGEST_QUOTE = 120;

/** Why a text is not a schema. */
export class SchemaError extends Error {
  constructor(readonly observations: Observation[]) {
    super(observations.map(({ message }) => message).join('\n'));
  }
}

export function observe(rule: string, place: Place, message: string, fix: string): Observation {
  const { path, line, column } = place;
  return { rule, breaks: [], message, fix, path, line, column };
}

/** An observation whose message starts with the JSON pointer of `json`. */
export function observeAt(rule: string, json: Json, problem: string, fix: string): Observation {
  return observe(rule, json.place, `At ${shorten(pointerOf(json), 1000)}, ${problem}.`, fix);
}

export function invalid(json: Json, problem: string, fix: string): SchemaError {
  return new SchemaError([observeAt('INVALID_SCHEMA', json, problem, fix)]);
}

export function beyondLimit(json: Json, problem: string, fix: string): SchemaError {
  return new SchemaError([observeAt('COMPILE_LIMIT', json, problem, fix)]);
}

/** Returns `json` if it is of the given kind, and refuses the schema if not. */
export function expectKind<Kind extends Json['kind']>(
  json: Json,
  kind: Kind,
): Extract<Json, { kind: Kind }> {
  if (json.kind === kind) return json as Extract<Json, { kind: Kind }>;
  const wanted = withArticle(kind);
  throw invalid(json, `${wanted} is expected, not ${withArticle(json.kind)}`, `Write ${wanted}.`);
}

export function withArticle(kind: Json['kind']): string {
  if (kind === 'null') return kind;
  return kind === 'object' || kind === 'array' ? `an ${kind}` : `a ${kind}`;
}

export function shorten(text: string, length = LONGEST_QUOTE): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

/** A user's text, fit to stand in a message. */
export function quote(text: string): string {
  return JSON.stringify(shorten(text));
}
