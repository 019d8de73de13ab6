import type { Break, Comparison, Direction, Schema } from '../../../types.js';
import { compiledAll } from '../../testing/compile.js';
import type { Pair } from '../check.js';
import { compare } from '../index.js';
import { CATEGORY_OF } from './buf.js';

/** Two protoc runs, as long as no two pairs share a package. */
export async function compiledPairs(pairs: readonly Pair<string>[]): Promise<Pair<Schema>[]> {
  const [earlier, later] = await Promise.all([
    compiledAll(pairs.map(({ before }) => before)),
    compiledAll(pairs.map(({ after }) => after)),
  ]);
  return earlier.map((before, index) => ({ before, after: later[index] }));
}

export function compared(
  { before, after }: Pair<Schema>,
  direction: Direction = 'backward',
): Comparison {
  return compare(before, after, { direction });
}

/** Which of `wire`, `json` and `source` the findings break. */
export function bufClassesOf(findings: readonly Pick<Break, 'breaks'>[]): string[] {
  const broken = findings.flatMap(({ breaks }): string[] => breaks);
  return Object.keys(CATEGORY_OF).filter((name) => broken.includes(name));
}

/** Each finding as `RULE class class`. */
export function summaryOf({ breaks }: Comparison): string[] {
  return breaks.map((finding) => [finding.rule, ...finding.breaks].join(' '));
}

/** A file of `body`, which is proto3 unless it opens with a syntax or an edition. */
export function fileOf(body: string, packageName = 'shop'): string {
  const [, head = 'syntax = "proto3";', rest] =
    /^((?:syntax|edition) = "\w+";)?(.*)$/s.exec(body) ?? [];
  return `${head}\npackage ${packageName};\n${rest}`;
}
