import { setTimeout as sleep } from 'node:timers/promises';
import type { Fault, GitHub } from '../support/github/index.js';
import { waitFor } from '../support/wait.js';
import type { Cluster } from './cluster.js';
import type { Dice } from './dice.js';
import type { Topics } from './topics.js';

export interface Blow {
  name: string;
  /** Resolves once the part is back. The product may still be catching up. */
  strike(): Promise<unknown>;
}

const DOWN_MS = 1000;

const NOISE: Fault[] = [
  { kind: 'drop', route: 'POST /pulls', after: true, chance: 0.15 },
  { kind: 'error', chance: 0.02 },
  { kind: 'error', after: true, chance: 0.02 },
  { kind: 'drop', chance: 0.01 },
  { kind: 'hang', seconds: 3, chance: 0.003 },
  { kind: 'hang', seconds: 3, after: true, chance: 0.003 },
  { kind: 'stale', chance: 0.05 },
];

/** What GitHub does wrong all the time. Gives a function that ends it. */
export function startNoise(github: GitHub): () => void {
  for (const fault of NOISE) github.inject(fault);
  github.webhooks.misbehave({ drop: 0.6, repeat: 0.2, maxDelayMs: 1000 });
  return () => {
    github.liftFaults();
    github.webhooks.misbehave({});
  };
}

/** Each thing that can happen to the cluster, once. */
export function blowsTo(cluster: Cluster, topics: Topics, dice: Dice): Blow[] {
  const { postgres, kafka, github, apis, readers } = cluster;
  const outage = (name: string, end: () => unknown, mend: () => unknown): Blow => ({
    name,
    async strike() {
      await end();
      await sleep(DOWN_MS);
      await mend();
    },
  });
  let gitHubOutage = { lift() {} };
  return [
    ...[...apis, ...readers].map((replica) => ({
      name: `kill -9 of ${replica.name}`,
      strike: () => replica.kill().then(() => replica.start()),
    })),
    { name: 'kill -9 of the broker', strike: kafka.restart },
    outage('database restart', postgres.stop, postgres.restart),
    outage('database crash', postgres.kill, postgres.restart),
    outage(
      'GitHub outage',
      () => (gitHubOutage = github.outage()),
      () => gitHubOutage.lift(),
    ),
    {
      name: 'GitHub rate limit',
      strike() {
        const kind = dice.pick(['primary-limit', 'secondary-limit'] as const);
        const limit = github.inject({ kind, seconds: 2 });
        return waitFor(() => limit.hits, 'a request to meet the rate limit');
      },
    },
    {
      name: 'replay of all events',
      // A broker that has just started may refuse for a while.
      strike: () => waitFor(() => topics.replay(dice).then(() => true), 'the replay'),
    },
  ];
}
