import { setTimeout as sleep } from 'node:timers/promises';
import type { Dice } from './dice.js';
import { nameOf } from './record.js';
import type { World } from './team.js';

const PAUSE_MS = 15;
const RECENT_TICKETS = 12;

/** A platform that keeps reading, above all the contracts that are under review just now. */
export class Watcher {
  readonly reads = { answered: 0, unanswered: 0 };
  private watching = true;
  private readonly ended: Promise<void>;

  constructor(
    private readonly world: World,
    private readonly dice: Dice,
  ) {
    this.ended = this.watch();
  }

  stop(): Promise<void> {
    this.watching = false;
    return this.ended;
  }

  private async watch(): Promise<void> {
    const { tickets } = this.world.record;
    while (this.watching) {
      await sleep(PAUSE_MS);
      if (tickets.length === 0) continue;
      const among = this.dice.pick([tickets, tickets.slice(-RECENT_TICKETS)]);
      const { subject, version } = this.dice.pick(this.dice.pick(among).changes);
      await this.read(subject, this.dice.pick(['latest', 'versions', `versions/${version}`]));
      if (this.dice.pick([true, false, false, false])) await this.readById();
    }
  }

  /** A database that is behind lacks an id for a while, but must never give another schema. */
  private async readById(): Promise<void> {
    const { client, record } = this.world;
    const id = this.dice.pick([...record.servedIds.keys()]);
    if (id === undefined) return;
    const answer = await client.attempt('GET', `/schemas/ids/${id}`);
    this.reads[answer ? 'answered' : 'unanswered'] += 1;
    if (answer?.status === 200) record.sawSchemaOfId(id, answer.body.schema);
  }

  private async read(subject: string, route: string): Promise<void> {
    const { client, record } = this.world;
    const answer = await client.attempt('GET', `/contracts/${subject}/${route}`);
    this.reads[answer ? 'answered' : 'unanswered'] += 1;
    if (answer?.status !== 200) return;
    if (route !== 'versions') return record.sawPublished(answer.body);
    for (const version of answer.body) {
      const name = nameOf({ subject, version });
      if (!record.merged.has(name)) record.violate('gate', `${name} is listed as published`);
    }
  }
}
