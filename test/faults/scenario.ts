import type { Cluster } from './cluster.js';
import type { Dice } from './dice.js';
import * as invariants from './invariants.js';
import { nameOf, type RunRecord } from './record.js';
import { dealStories } from './stories.js';
import type { World } from './team.js';
import type { Topics } from './topics.js';
import type { Read } from './watcher.js';

/** What people do in a run, and what must come of it. */
export interface Scenario {
  stories: (() => Promise<void>)[];
  /** One read of something that is under review just now, or was before. */
  watch(read: Read, dice: Dice): Promise<void>;
  /** It is repeated until it passes, so it changes nothing. */
  check(record: RunRecord): Promise<void>;
  /** Comes once, last. */
  finish(): Promise<void>;
}

export interface Stage {
  world: World;
  cluster: Cluster;
  topics: Topics;
  seed: number;
  proposals: number;
}

const RECENT_TICKETS = 12;

/** Proposals through the API, in the default layout, decided in every way. */
export function versionsScenario({ world, cluster, topics, seed, proposals }: Stage): Scenario {
  return {
    stories: dealStories(world, seed, proposals),
    async watch(read, dice) {
      const { record } = world;
      if (record.tickets.length === 0) return;
      const among = dice.pick([record.tickets, record.tickets.slice(-RECENT_TICKETS)]);
      const { subject, version } = dice.pick(dice.pick(among).changes);
      const route = dice.pick(['latest', 'versions', `versions/${version}`]);
      const served = await read(`/contracts/${subject}/${route}`);
      if (served === undefined) return;
      if (route !== 'versions') return record.sawPublished(served);
      for (const name of served.map((listed: number) => nameOf({ subject, version: listed }))) {
        if (!record.merged.has(name)) record.violate('gate', `${name} is listed as published`);
      }
    },
    async check(record) {
      await invariants.checkProposals({ ...world, record });
      invariants.checkBranches({ ...world, record });
      await invariants.checkContracts({ ...world, record }, cluster);
      await invariants.checkEvents({ ...world, record }, topics);
    },
    finish: () => invariants.checkDrift(world),
  };
}
