import { setTimeout as sleep } from 'node:timers/promises';
import type { Blow } from './blows.js';
import type { Cluster, Replica } from './cluster.js';
import type { Dice } from './dice.js';

/** One that a lock's lease outlasts, and one that it does not. */
const LENGTHS_MS = [2000, 15_000];

/** Faults in which nothing closes. Each goes on while the next ones strike. */
export class Silences {
  private readonly endings: Promise<void>[] = [];

  constructor(
    private readonly cluster: Cluster,
    private readonly dice: Dice,
  ) {}

  /** For an API and for a reader: a freeze, and a partition from each part that it talks to. */
  blows(): Blow[] {
    const { apis, readers } = this.cluster;
    return [apis, readers].flatMap((pair) => [
      this.freeze(this.dice.pick(pair)),
      ...Object.keys(pair[0].proxies).map((part) => this.partition(this.dice.pick(pair), part)),
    ]);
  }

  async ended(): Promise<void> {
    await Promise.all(this.endings);
  }

  private freeze(replica: Replica): Blow {
    return this.lasting(`freeze of ${replica.name}`, () => {
      const frozen = replica.process;
      frozen.freeze();
      return frozen.resume;
    });
  }

  /** The connections that it catches stay silent for good. */
  private partition({ name, proxies }: Replica, part: string): Blow {
    return this.lasting(`partition of ${name} from ${part}`, () => {
      proxies[part].partition(true);
      return () => proxies[part].partition(false);
    });
  }

  private lasting(what: string, begin: () => () => void): Blow {
    const lengthMs = this.dice.pick(LENGTHS_MS);
    return {
      name: `${what} for ${lengthMs / 1000} s`,
      strike: async () => void this.endings.push(sleep(lengthMs).then(begin())),
    };
  }
}
