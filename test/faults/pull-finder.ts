import type { GitHub } from '../support/github/index.js';

const MARK = /team\d+request\d+/;

/** Finds a proposal's pull request by the mark in its description, reading each one only once. */
export class PullFinder {
  private readonly numbers = new Map<string, number>();
  private read = 0;

  constructor(private readonly github: GitHub) {}

  numberOf(mark: string): number | undefined {
    for (let pull = this.next(); pull !== undefined; pull = this.next()) {
      this.read += 1;
      const [found] = MARK.exec(pull.body) ?? [];
      if (found && !this.numbers.has(found)) this.numbers.set(found, pull.number);
    }
    return this.numbers.get(mark);
  }

  private next() {
    try {
      return this.github.pull(this.read + 1);
    } catch {
      return undefined;
    }
  }
}
