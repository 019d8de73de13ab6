/**
 * Pairs as many of `lefts` as can be with one of `rights` each, and returns those left over.
 * Lists that are already in matching order cost one call of `fits` an item.
 */
export function unpaired<Item>(
  lefts: Item[],
  rights: Item[],
  fits: (left: Item, right: Item) => boolean,
): { lefts: Item[]; rights: Item[] } {
  const free = new Set(rights);
  const partners = new Map<Item, Item>();

  const takeFree = (left: Item): Item | undefined => {
    for (const right of free) if (fits(left, right) && free.delete(right)) return right;
    return undefined;
  };

  /** Searches breadth first for a chain of paired items that can each move on to make room. */
  const pair = (start: Item): boolean => {
    const steps: Step<Item>[] = [{ left: start }];
    const reached = new Set<Item>();
    for (const step of steps) {
      const found = takeFree(step.left);
      if (found !== undefined) return shift(step, found, partners);
      for (const [right, left] of partners) {
        if (reached.has(right) || !fits(step.left, right)) continue;
        reached.add(right);
        steps.push({ left, givesUp: right, to: step });
      }
    }
    return false;
  };

  return { lefts: lefts.filter((left) => free.size === 0 || !pair(left)), rights: [...free] };
}

interface Step<Item> {
  left: Item;
  givesUp?: Item;
  to?: Step<Item>;
}

function shift<Item>(last: Step<Item>, found: Item, partners: Map<Item, Item>): true {
  let right: Item | undefined = found;
  for (let step: Step<Item> | undefined = last; step && right !== undefined; step = step.to) {
    partners.set(right, step.left);
    right = step.givesUp;
  }
  return true;
}
