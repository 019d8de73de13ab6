/** Both ends are included. A list of ranges is sorted, and no two of them touch. */
export type Range = readonly [first: number, last: number];

export function mergeRanges(ranges: readonly Range[]): Range[] {
  const merged: [number, number][] = [];
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function covers(ranges: readonly Range[], number: number): boolean {
  const range = ranges[firstReaching(ranges, number)];
  return range !== undefined && range[0] <= number;
}

export function subtractRanges(ranges: readonly Range[], removed: readonly Range[]): Range[] {
  const rest: Range[] = [];
  for (const [first, last] of ranges) {
    let next = first;
    for (let index = firstReaching(removed, first); ; index++) {
      const hole = removed[index];
      if (!hole || hole[0] > last) break;
      if (hole[0] > next) rest.push([next, hole[0] - 1]);
      next = hole[1] + 1;
    }
    if (next <= last) rest.push([next, last]);
  }
  return rest;
}

/** The index of the first range that ends at or after `number`. */
function firstReaching(ranges: readonly Range[], number: number): number {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ranges[middle]?.[1] ?? Infinity) < number) low = middle + 1;
    else high = middle;
  }
  return low;
}
