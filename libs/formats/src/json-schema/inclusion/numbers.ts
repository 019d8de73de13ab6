import { firstFound, type Literal, ofKind, type Outcome } from './constraint.js';
import type { Evaluator } from './evaluator.js';

const TRIES = 64;
const MAX_DECIMALS = 12;

/** The multiples of `units / scale`, both whole. */
interface Grid {
  units: number;
  scale: number;
}

/** An integer, or a number that is not one, that the literals allow. Small ones come first. */
export function findNumber(
  literals: readonly Literal[],
  isInteger: boolean,
  evaluator: Evaluator,
): Outcome {
  const check = (value: number): Outcome => {
    const truth = Number.isInteger(value) === isInteger && evaluator.meets(value, literals);
    return truth ? { value } : truth === false ? 'none' : 'unknown';
  };
  const { low, high } = rangeOf(literals);
  if (low > high) return 'none';
  // Beyond 2^53, bounds that were written differently may be one double.
  if (low > Number.MAX_SAFE_INTEGER || high < Number.MIN_SAFE_INTEGER) return 'unknown';
  if (low === high) return check(low);

  const stepsOf = (holds: boolean): number[] => [
    ...ofKind(literals, 'multipleOf', holds).map(({ constraint }) => constraint.step),
    ...(isInteger === holds ? [1] : []),
  ];
  const excluded = ofKind(literals, 'enum', false).map(({ constraint }) => constraint.values.size);
  const tries = excluded.reduce((sum, size) => sum + size, TRIES);
  const search = (grid: Grid): Outcome => firstFound(multiplesOf(grid, low, high, tries, check));

  const steps = stepsOf(true);
  if (steps.length === 0) {
    const grids = [2, 10, 1e3, 1e6, 1e9].map((scale) => ({ units: 1, scale }));
    return grids.map(search).find((outcome) => typeof outcome === 'object') ?? 'unknown';
  }
  const grid = gridOf(steps);
  if (grid === undefined) return 'unknown';
  const isRuledOut = stepsOf(false).some((step) => {
    const common = gridOf([...steps, step]);
    return common && common.units / common.scale === grid.units / grid.scale;
  });
  return isRuledOut ? 'none' : search(grid);
}

/** Both ends are included: whether they are allowed is found by trying them. */
function rangeOf(literals: readonly Literal[]): { low: number; high: number } {
  let [low, high] = [-Infinity, Infinity];
  for (const { constraint, holds } of ofKind(literals, 'bound')) {
    if (constraint.isUpper === holds) high = Math.min(high, constraint.limit);
    else low = Math.max(low, constraint.limit);
  }
  return { low, high };
}

/** The least common multiple of `steps`, where doubles can hold it. */
function gridOf(steps: readonly number[]): Grid | undefined {
  const scale = Array.from({ length: MAX_DECIMALS }, (_, decimals) => 10 ** decimals).find((by) =>
    steps.every((step) => Math.round(step * by) / by === step),
  );
  if (scale === undefined) return undefined;
  let units = 1;
  for (const whole of steps.map((step) => Math.round(step * scale))) {
    units = Number.isSafeInteger(whole) ? (units / gcd(units, whole)) * whole : NaN;
    if (!Number.isSafeInteger(units)) return undefined;
  }
  return { units, scale };
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** Checks the multiples from the one nearest to zero outwards. */
function* multiplesOf(
  { units, scale }: Grid,
  low: number,
  high: number,
  tries: number,
  check: (value: number) => Outcome,
): Iterable<Outcome> {
  const [first, last] = [Math.floor((low * scale) / units), Math.ceil((high * scale) / units)];
  const nearest = Math.min(Math.max(0, first), last);
  for (let distance = 0; nearest + distance <= last || nearest - distance >= first; distance++) {
    if (distance > tries) {
      yield 'unknown';
      return;
    }
    for (const index of new Set([nearest + distance, nearest - distance])) {
      yield Number.isSafeInteger(index * units) ? check((index * units) / scale) : 'unknown';
    }
  }
}
