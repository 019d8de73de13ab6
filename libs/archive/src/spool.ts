import { randomUUID } from 'node:crypto';
import { open, rm, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { linesIn, toLines } from './lines.js';

const CHUNK_BYTES = 256 * 1024;

/** Items in a temporary file, so that no transaction waits for a network, nor memory fills. */
export class Spool<Item> {
  count = 0;

  /** `fill` may be called again, and then starts over. The caller must close the spool. */
  static async open<Item>(): Promise<Spool<Item>> {
    const path = join(tmpdir(), `contracts-spool-${randomUUID()}`);
    const handle = await open(path, 'ax+', 0o600);
    // With no name, it cannot outlive the process.
    await rm(path);
    return new Spool(handle);
  }

  static async use<Item, Result>(work: (spool: Spool<Item>) => Promise<Result>): Promise<Result> {
    const spool = await Spool.open<Item>();
    return work(spool).finally(() => spool.close());
  }

  private constructor(private readonly handle: FileHandle) {}

  async fill(items: AsyncIterable<Item>): Promise<void> {
    await this.handle.truncate();
    this.count = 0;
    for await (const chunk of toLines(this.counting(items))) await this.handle.appendFile(chunk);
  }

  /** One item a line, as JSON. */
  async *bytes(): AsyncGenerator<Buffer> {
    for (let position = 0; ;) {
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      const { bytesRead } = await this.handle.read({ buffer, position });
      if (bytesRead === 0) return;
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }

  async *items(): AsyncGenerator<Item> {
    for await (const line of linesIn(this.bytes())) yield JSON.parse(line) as Item;
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  private async *counting(items: AsyncIterable<Item>): AsyncGenerator<Item> {
    for await (const item of items) {
      this.count += 1;
      yield item;
    }
  }
}
