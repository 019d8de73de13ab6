import PQueue from 'p-queue';
import { EngineBusyError } from '../engine.js';
import type { Compilation, Draft } from '../types.js';
import { type Runner, sizeOf } from './runner.js';

export interface QueueLimits {
  /** How many calls may be compiling or waiting. */
  maxQueued: number;
  /** How many characters they may hold, though one call alone is always let in. */
  maxQueuedCharacters: number;
  /** For one call, from the time that its turn comes. */
  timeLimitMs: number;
}

const RETRY_AFTER_SECONDS = 2;

/** Large compiles have a lane of their own, so that they never hold up small ones. */
export class CompileQueue {
  /** It has no bound, since the Protobuf compiler gathers and limits its own runs. */
  private readonly small = new PQueue();
  private readonly large = new PQueue({ concurrency: 1 });
  private calls = 0;
  private characters = 0;

  constructor(
    private readonly runner: Runner,
    private readonly limits: QueueLimits,
  ) {}

  /** @throws EngineBusyError */
  async compile(drafts: readonly Draft[]): Promise<Compilation[]> {
    const { maxQueued, maxQueuedCharacters, timeLimitMs } = this.limits;
    const size = sizeOf(drafts);
    const isLarge = this.runner.isLarge(size);
    const holdsTooMuch =
      isLarge && this.characters > 0 && this.characters + size > maxQueuedCharacters;
    if (this.calls >= maxQueued || holdsTooMuch) throw new EngineBusyError(RETRY_AFTER_SECONDS);
    const held = isLarge ? size : 0;
    this.calls += 1;
    this.characters += held;
    try {
      const lane = isLarge ? this.large : this.small;
      const results = await lane.add(() => this.runner.run(size, 'compile', drafts, timeLimitMs));
      return isLarge ? results.map(withOwnBytes) : results;
    } finally {
      this.calls -= 1;
      this.characters -= held;
    }
  }

  async drain(): Promise<void> {
    await Promise.all([this.small.onIdle(), this.large.onIdle()]);
  }
}

/** A worker's bytes arrive as views of its whole reply, which a cache would then keep. */
function withOwnBytes(result: Compilation): Compilation {
  if (result.ok) result.schema.artifact = new Uint8Array(result.schema.artifact);
  return result;
}
