import { Refusal } from './errors.js';

/** A version number, or the highest published version, on a semver line if one is given. */
export type Selector = { version: number } | { line?: string };

export const LATEST: Selector = {};
export const MAX_NUMBER = 2 ** 31 - 1;

const LINE = /^(\d{1,9}(?:\.\d{1,9}){0,2})(?:\.[x*]){0,2}$/i;

export function parseSelector(text: string): Selector {
  if (text === 'latest') return LATEST;
  if (text.includes('.')) return parseLine(text);
  const version = /^\d+$/.test(text) ? Number(text) : 0;
  if (version >= 1 && version <= MAX_NUMBER) return { version };
  throw invalid(text, 'a number from 1, "latest", a label such as 1.2.3, or a line such as 1.x');
}

export function parseLine(text: string): Selector {
  const parts = LINE.exec(text)?.[1];
  if (parts === undefined) throw invalid(text, 'a semver line such as 1, 1.x, 1.2 or 1.2.3');
  return { line: parts.split('.').map(Number).join('.') };
}

function invalid(text: string, expected: string): Refusal {
  const shown = JSON.stringify(text.slice(0, 40));
  return new Refusal('invalid-version', `${shown} does not name a version. Use ${expected}.`);
}
