const MAX_WEIGHT = 8 * 1024 * 1024;

/** Batches of at most `size` items, and fewer where the items are heavy. */
export async function* inBatches<Item>(
  items: AsyncIterable<Item> | Iterable<Item>,
  size: number,
  bytesOf: (item: Item) => number,
): AsyncGenerator<Item[]> {
  let batch: Item[] = [];
  let weight = 0;
  for await (const item of items) {
    weight += bytesOf(item);
    if (batch.push(item) < size && weight < MAX_WEIGHT) continue;
    yield batch;
    [batch, weight] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}
