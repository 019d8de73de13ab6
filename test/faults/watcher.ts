import { setTimeout as sleep } from 'node:timers/promises';
import type { Answer } from '../support/http.js';
import type { Dice } from './dice.js';
import type { World } from './team.js';

/** Gives the body of a 200, and otherwise undefined. */
export type Read = (path: string) => Promise<Answer['body']>;

const PAUSE_MS = 15;

/** A platform that keeps reading, by name and by id. */
export class Watcher {
  readonly reads = { answered: 0, unanswered: 0 };
  private watching = true;
  private readonly ended: Promise<void>;

  constructor(
    private readonly world: World,
    private readonly readByName: (read: Read, dice: Dice) => Promise<void>,
    private readonly dice: Dice,
  ) {
    this.ended = this.watch();
  }

  stop(): Promise<void> {
    this.watching = false;
    return this.ended;
  }

  private async watch(): Promise<void> {
    while (this.watching) {
      await sleep(PAUSE_MS);
      await this.readByName((path) => this.read(path), this.dice);
      if (this.dice.pick([true, false, false, false])) await this.readById();
    }
  }

  /** A database that is behind lacks an id for a while, but must never give another schema. */
  private async readById(): Promise<void> {
    const { record } = this.world;
    const id = this.dice.pick([...record.servedIds.keys()]);
    const served = id && (await this.read(`/schemas/ids/${id}`));
    if (served) record.sawSchemaOfId(id, served.schema);
  }

  private async read(path: string): Promise<Answer['body']> {
    const answer = await this.world.client.attempt('GET', path);
    this.reads[answer ? 'answered' : 'unanswered'] += 1;
    return answer?.status === 200 ? answer.body : undefined;
  }
}
