import PQueue from 'p-queue';
import {
  RefusedError,
  type Contract,
  type ContractsClient,
  type VersionKey,
  type VersionSelector,
} from '#libs/client';

const AT_ONCE = 8;
const IN_A_REQUEST = 200;

interface Wanted {
  subject: string;
  version?: number;
}

export function nameOf({ subject, version }: VersionKey): string {
  return `${subject}@${version}`;
}

/** Reads contracts in bulk where it can, and otherwise a few at a time. */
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

  /** A promise for each, so that each can fail by itself. */
  getAll(wanted: readonly Wanted[]): Promise<Contract>[] {
    const all: Promise<Contract>[] = [];
    while (all.length < wanted.length) {
      const part = wanted.slice(all.length, all.length + IN_A_REQUEST);
      const found = this.inBulk(part);
      for (const { subject, version } of part) {
        const isIt = (one: Contract): boolean =>
          one.subject === subject && one.version === (version ?? one.version);
        all.push(found.then((many) => many.find(isIt) ?? this.get(subject, version)));
      }
    }
    return all;
  }

  /** `contracts` and every version that they import, directly or not. */
  async withImports(contracts: readonly Contract[]): Promise<Contract[]> {
    const asked = new Set(contracts.map(nameOf));
    const all = [...contracts];
    for (let level = contracts; level.length > 0; all.push(...level)) {
      const wanted = level
        .flatMap(({ references }) => references)
        .filter((key) => asked.size < asked.add(nameOf(key)).size);
      level = await Promise.all(this.getAll(wanted));
    }
    return all;
  }

  /** Drops what is still waiting, so that a failure ends the command at once. */
  stop(): void {
    this.stopper.abort();
  }

  /** Nothing where it is refused: the single reads then tell what is wrong. */
  private inBulk(wanted: readonly Wanted[]): Promise<Contract[]> {
    return this.queue.add(async () => {
      this.stopper.signal.throwIfAborted();
      const keys = wanted.map(({ subject, version }) => ({ subject, version }));
      const found = await this.client.getMany(keys).catch((error: unknown) => {
        if (error instanceof RefusedError && error.status < 500) return [];
        throw error;
      });
      this.onProgress((this.fetched += found.length));
      return found;
    });
  }
}
