import type { Automaton, State } from './automata.js';
import { type Literal, ofKind, type Outcome, sizesOf } from './constraint.js';
import type { Evaluator } from './evaluator.js';

/** Plain characters first, for readable examples. */
const PLAIN = [
  ...'abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_-.',
  ...Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index)),
];
/** Where `\s` and `.` begin or cease to match, and letters of other scripts. */
const OTHER_CODE_POINTS = [
  0xe9, 0x416, 0x4e2d, 9, 10, 11, 13, 14, 0x7f, 0xa0, 0xa1, 0x1680, 0x1681, 0x2000, 0x200b, 0x2028,
  0x202a, 0x202f, 0x2030, 0x205f, 0x2060, 0x3000, 0x3001, 0xe000, 0xfeff, 0xff00, 0,
];

interface Prefix {
  text: string;
  length: number;
  state: State;
  /** The excluded strings that start with it. */
  excluded: string[];
}

/** The shortest string that the literals allow, but an empty one only as the last resort. */
export function findString(literals: readonly Literal[], evaluator: Evaluator): Outcome {
  for (const { constraint } of ofKind(literals, 'format', true)) {
    if (evaluator.meets(constraint.sample, literals)) return { value: constraint.sample };
  }
  const { automata, budget } = evaluator;
  const { min, max } = sizesOf(literals);
  if (min > max) return 'none';
  const patterns = ofKind(literals, 'pattern').flatMap(({ constraint, holds }) => {
    const automaton = automata.of(constraint.pattern);
    return automaton ? [{ ...automaton, holds }] : [];
  });
  const excluded = ofKind(literals, 'enum', false)
    .flatMap(({ constraint }) => [...constraint.values.values()])
    .filter((value) => typeof value === 'string');
  if (patterns.length === 0 && excluded.length === 0) {
    budget.spend(min / 10);
    return { value: 'a'.repeat(Math.max(min, Math.min(max, 1))) };
  }
  const alphabet = alphabetOf(patterns, excluded, (steps) => budget.spend(steps));
  const starts = patterns.map(({ start, holds }) => (holds ? start : automata.negate(start)));
  const empty: Prefix = { text: '', length: 0, state: automata.combine('and', starts), excluded };
  const isAllowed = (prefix: Prefix): boolean =>
    prefix.length >= min &&
    !prefix.excluded.includes(prefix.text) &&
    automata.accepts(prefix.state);

  const seen = new Set<string>();
  const queue = [empty];
  for (const prefix of queue) {
    if (prefix.length > 0 && isAllowed(prefix)) return { value: prefix.text };
    for (const character of prefix.length < max ? alphabet : []) {
      budget.spend(2 + prefix.excluded.length / 10);
      const state = automata.step(prefix.state, character);
      const [text, length] = [prefix.text + character, prefix.length + 1];
      const near = prefix.excluded.filter((other) => other.startsWith(text));
      const key = near.length > 0 ? `=${text}` : `${state.id} ${Math.min(length, min)}`;
      if (state === automata.never || seen.has(key)) continue;
      seen.add(key);
      queue.push({ text, length, state, excluded: near });
    }
  }
  if (isAllowed(empty)) return { value: '' };
  return patterns.some(({ hasProperty }) => hasProperty) ? 'unknown' : 'none';
}

/** One character for each group that neither the patterns nor the excluded strings tell apart. */
function alphabetOf(
  patterns: readonly Automaton[],
  excluded: readonly string[],
  spend: (steps: number) => void,
): string[] {
  const spelt = new Set(excluded.join(''));
  const named = [
    ...patterns.flatMap(({ codePoints }) => codePoints),
    ...Array.from(spelt, (character) => character.codePointAt(0) ?? 0),
  ];
  const others = [...named.flatMap((point) => [point, point + 1]), ...OTHER_CODE_POINTS]
    .filter((point) => point < 0xd800 || (point > 0xdfff && point <= 0x10ffff))
    .map((point) => String.fromCodePoint(point));
  const tests = patterns.flatMap(({ testOf }) => [...testOf.values()]);
  const groups = new Map<string, string>();
  for (const character of new Set([...PLAIN, ...others])) {
    spend(0.5 + tests.length / 5);
    const results = tests.map((test) => Number(test(character))).join('');
    const group = spelt.has(character) ? `=${character}` : results;
    if (!groups.has(group)) groups.set(group, character);
  }
  return [...groups.values()];
}
