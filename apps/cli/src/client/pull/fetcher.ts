import PQueue from 'p-queue';
import type { Contract, ContractsClient, VersionKey, VersionSelector } from '#libs/client';

const AT_ONCE = 8;

export function nameOf({ subject, version }: VersionKey): string {
  return `${subject}@${version}`;
}

/** Reads contracts a few at a time. */
export class Fetcher {
  private readonly queue = new PQueue({ concurrency: AT_ONCE });
  private readonly stopper = new AbortController();
  private fetched = 0;

  constructor(
    private readonly client: ContractsClient,
    private readonly onProgress: (fetched: number) => void,
  ) {}

  get(subject: string, version?: VersionSelector): Promise<Contract> {
    return this.queue.add(async () => {
      this.stopper.signal.throwIfAborted();
      const contract = await this.client.get(subject, version);
      this.onProgress(++this.fetched);
      return contract;
    });
  }

  /** `contracts` and every version that they import, directly or not. */
  async withImports(contracts: readonly Contract[]): Promise<Contract[]> {
    const asked = new Set(contracts.map(nameOf));
    const all = [...contracts];
    for (let level = contracts; level.length > 0; all.push(...level)) {
      const wanted = level
        .flatMap(({ references }) => references)
        .filter((key) => asked.size < asked.add(nameOf(key)).size);
      level = await Promise.all(wanted.map(({ subject, version }) => this.get(subject, version)));
    }
    return all;
  }

  /** Drops what is still waiting, so that a failure ends the command at once. */
  stop(): void {
    this.stopper.abort();
  }
}
