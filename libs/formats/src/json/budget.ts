const MAX_STEPS = 2_000_000;
const MAX_DEPTH = 400;

export class TooComplexError extends Error {}

export function unlessTooComplex<Result>(run: () => Result): Result | undefined {
  try {
    return run();
  } catch (error) {
    // A RangeError is the stack running out.
    if (error instanceof TooComplexError || error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Bounds a comparison by its steps, which unlike its time are the same on every machine. */
export class Budget {
  private steps = 0;
  private depth = 0;

  constructor(private readonly maxSteps = MAX_STEPS) {}

  /** Call it before any work that grows with the size of a schema. @throws TooComplexError */
  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > this.maxSteps) throw new TooComplexError();
  }

  /** Runs one level of a recursion. @throws TooComplexError */
  nested<Result>(run: () => Result): Result {
    this.spend(1);
    if (++this.depth > MAX_DEPTH) throw new TooComplexError();
    const result = run();
    this.depth -= 1;
    return result;
  }
}
