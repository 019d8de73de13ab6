import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../support/github/random.js';

/** Each part of a run has dice of its own, so that its choices do not depend on timing. */
export class Dice {
  private readonly random: () => number;

  constructor(seed: number, part: string) {
    this.random = seededRandom(`${part} ${seed}`);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)];
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const drawn = items.map((item) => ({ item, place: this.random() }));
    return drawn.sort((a, b) => a.place - b.place).map(({ item }) => item);
  }

  /** Mostly short, so that an action often races the one before it. */
  pause(longestMs: number): Promise<void> {
    return sleep(this.random() ** 2 * longestMs);
  }
}
