import { setTimeout as sleep } from 'node:timers/promises';
import { RefusedError, type ContractsClient } from '#libs/client';
import { nameOf, type ImportOutcome } from '#libs/registry';
import { importsOf } from './dependency-order.js';
import type { SourceConfig, SourceVersion } from './origin.js';

export type Judged<Item> = ImportOutcome & { item: Item };

const ITEMS_A_BATCH = 50;
const BATCH_BYTES = 2 * 1024 * 1024;
const TIMEOUT_MS = 300_000;
const THROTTLED_PAUSE_MS = 5000;

/** Sends the source's content to this registry, in batches. */
export class Destination {
  constructor(
    private readonly client: ContractsClient,
    private readonly dryRun: boolean,
  ) {}

  /** Fails at once where the server is out of reach, or the caller is no admin. */
  async probe(): Promise<void> {
    await this.send('versions', []);
  }

  /** What refers to a conflict is held back: here, that reference would mean another schema. */
  async versions(
    ordered: readonly SourceVersion[],
    onCount: (count: number) => void,
  ): Promise<Judged<SourceVersion>[]> {
    const deleted = this.dryRun ? new Set<string>() : await this.deleteFirst(ordered);
    const results: Judged<SourceVersion>[] = [];
    const conflicts = new Set<string>();
    for (const batch of batchesOf(ordered, importsOf, nameOf)) {
      const blockerOf = (item: SourceVersion): string | undefined =>
        importsOf(item).find((name) => conflicts.has(name));
      const held = batch.filter(blockerOf).map((item): Judged<SourceVersion> => {
        const detail = `It refers to ${blockerOf(item)}, which conflicts.`;
        return { item, outcome: 'conflict', detail };
      });
      const free = batch.filter((item) => !blockerOf(item));
      for (const result of [...(await this.send('versions', free)), ...held]) {
        if (result.outcome === 'conflict') conflicts.add(nameOf(result.item));
        if (deleted.has(nameOf(result.item))) result.outcome = 'changed';
        onCount(results.push(result));
      }
    }
    return results;
  }

  /**
   * For a run that catches up. A version cannot be deleted while a live one imports it, so those
   * that are here and that the source has deleted since go first, importers before their imports.
   */
  private async deleteFirst(ordered: readonly SourceVersion[]): Promise<Set<string>> {
    const deleted = ordered.filter((version) => version.deleted);
    const trial = await new Destination(this.client, true).versions(deleted, () => undefined);
    const due = trial.filter(({ outcome }) => outcome === 'changed').map(({ item }) => item);
    const done = new Set<string>();
    for (const batch of batchesOf(due.reverse(), () => [], nameOf)) {
      for (const { item, outcome } of await this.send('versions', batch)) {
        if (outcome === 'changed') done.add(nameOf(item));
      }
    }
    return done;
  }

  async configs(configs: readonly SourceConfig[]): Promise<Judged<SourceConfig>[]> {
    const results: Judged<SourceConfig>[] = [];
    for (const batch of batchesOf(
      configs,
      () => [],
      ({ subject }) => subject,
    )) {
      results.push(...(await this.send('configs', batch)));
    }
    return results;
  }

  private async send<Item>(member: 'versions' | 'configs', items: Item[]): Promise<Judged<Item>[]> {
    const request = { json: { dryRun: this.dryRun, [member]: items }, timeoutMs: TIMEOUT_MS };
    for (; ; await sleep(THROTTLED_PAUSE_MS)) {
      try {
        const response = await this.client.request('POST', '/import', request);
        const answer = (await response.json()) as Record<typeof member, ImportOutcome[]>;
        return answer[member].map((outcome, index) => ({ ...outcome, item: items[index] as Item }));
      } catch (error) {
        if (!(error instanceof RefusedError && error.status === 429)) throw error;
      }
    }
  }
}

/** No batch holds both an item and one that it needs. */
function* batchesOf<Item>(
  items: readonly Item[],
  needsOf: (item: Item) => string[],
  keyOf: (item: Item) => string,
): Generator<Item[]> {
  let batch = new Map<string, Item>();
  let bytes = 0;
  for (const item of items) {
    const size = Buffer.byteLength(JSON.stringify(item));
    const isFull = batch.size === ITEMS_A_BATCH || (batch.size > 0 && bytes + size > BATCH_BYTES);
    if (isFull || needsOf(item).some((key) => batch.has(key))) {
      yield [...batch.values()];
      [batch, bytes] = [new Map<string, Item>(), 0];
    }
    batch.set(keyOf(item), item);
    bytes += size;
  }
  if (batch.size > 0) yield [...batch.values()];
}
