import { AsyncLocalStorage } from 'node:async_hooks';

/** A value that follows asynchronous work, until that work ends. */
export class AsyncScope<Value> {
  private readonly storage = new AsyncLocalStorage<Value>();
  private running = 0;

  get current(): Value | undefined {
    return this.storage.getStore();
  }

  async run<Result>(value: Value, work: () => Promise<Result>): Promise<Result> {
    this.running += 1;
    try {
      return await this.storage.run(value, work);
    } finally {
      this.running -= 1;
      // Before Node 24, a storage that is in use slows every promise of the process.
      if (this.running === 0) this.storage.disable();
    }
  }
}
