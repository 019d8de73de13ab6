import { createRequire } from 'node:module';
import type * as Re2 from 're2js';
import { expectKind, invalid, quote } from '../json/errors.js';
import type { Json } from '../json/value.js';

const MAX_PATTERN_LENGTH = 1000;
/** Compiling takes time in proportion to the pattern with its `{n}` repeats written out. */
const MAX_EXPANDED_LENGTH = 100_000;
const RE2_MAX_REPEATS = 1000;
const STEPS_PER_INSTRUCTION = 2;

const require = createRequire(import.meta.url);

/** Inline flags, atomic groups, possessive repeats and `\Q…\E`, which Java has and JavaScript lacks. */
const JAVA_ONLY = /\\Q.*?(?:\\E|$)|\\x\{\w+\}|\\.|\(\?[a-zA-Z-]+[):]|\(\?>|[*+?}]\+/gs;

function withoutJavaSyntax(pattern: string): string {
  return pattern.replace(JAVA_ONLY, (found) => {
    if (found.startsWith('(')) return found.endsWith(')') ? '' : '(';
    if (!found.startsWith('\\')) return found.slice(0, 1);
    return found.length > 2 ? '.' : found;
  });
}

/** Refuses a pattern that is not a regular expression. It is only parsed, never run. */
export function checkPattern(json: Json, pattern = expectKind(json, 'string').value): string {
  if (parses(pattern) || parses(withoutJavaSyntax(pattern))) return pattern;
  const fix = 'Close its brackets, and put a backslash before special characters meant literally.';
  throw invalid(json, `${quote(pattern)} is not a regular expression`, fix);
}

function parses(pattern: string): boolean {
  try {
    new RegExp(pattern);
    return true;
  } catch {
    return false;
  }
}

/** Matches with RE2, whose time is bounded by the sizes of pattern and name. */
export class PatternMatcher {
  private readonly programs = new Map<string, Re2.RE2JS | undefined>();

  /** Undefined where RE2 cannot tell: for lookarounds, backreferences and huge patterns. */
  matches(pattern: string, name: string, spend: (steps: number) => void): boolean | undefined {
    if (!this.programs.has(pattern)) {
      const compiled = compile(pattern);
      this.programs.set(pattern, compiled);
      spend((compiled?.programSize() ?? pattern.length) * STEPS_PER_INSTRUCTION);
    }
    const program = this.programs.get(pattern);
    if (!program) return undefined;
    spend(1 + (program.programSize() * name.length) / 20);
    return program.test(name);
  }
}

function mayExpandTooFar(pattern: string): boolean {
  const counts = [...pattern.matchAll(/(\d+),?\}/g)].map(([, count]) => Number(count) || 1);
  const repeats = counts.reduce((product, count) => product * count, 1);
  return pattern.length * Math.min(repeats, RE2_MAX_REPEATS) > MAX_EXPANDED_LENGTH;
}

function compile(pattern: string): Re2.RE2JS | undefined {
  if (pattern.length > MAX_PATTERN_LENGTH || mayExpandTooFar(pattern)) return undefined;
  const { RE2JS } = require('re2js') as typeof Re2;
  try {
    return RE2JS.compile(RE2JS.translateRegExp(pattern));
  } catch {
    return undefined;
  }
}
