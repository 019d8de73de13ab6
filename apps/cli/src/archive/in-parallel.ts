import PQueue from 'p-queue';

const REQUESTS_AT_ONCE = 8;

/** The results are in the order of the items. The first failure ends it. */
export async function inParallel<Item, Result>(
  items: readonly Item[],
  read: (item: Item) => Promise<Result[]>,
): Promise<Result[]> {
  const queue = new PQueue({ concurrency: REQUESTS_AT_ONCE });
  const results = queue.addAll(items.map((item) => () => read(item)));
  return (await results.finally(() => queue.clear())).flat();
}
