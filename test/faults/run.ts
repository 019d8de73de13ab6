import { setTimeout as sleep } from 'node:timers/promises';
import { blowsTo, startNoise, type Blow } from './blows.js';
import { Client } from './client.js';
import { startCluster, stopCluster } from './cluster.js';
import { Dice } from './dice.js';
import { Disasters } from './disasters.js';
import * as invariants from './invariants.js';
import { PullFinder } from './pull-finder.js';
import { RunRecord } from './record.js';
import { versionsScenario, type Scenario, type Stage } from './scenario.js';
import { Silences } from './silences.js';
import type { World } from './team.js';
import { Topics } from './topics.js';
import { treeScenario } from './tree-scenario.js';
import { Watcher } from './watcher.js';

const SCENARIOS = { versions: versionsScenario, tree: treeScenario };

export interface RunOptions {
  proposals: number;
  /** How often each fault strikes. */
  rounds?: number;
  seed: number;
  layout: keyof typeof SCENARIOS;
  /** How long anyone waits for one thing to happen. */
  patienceMs: number;
  log(line: string): void;
}

export interface Report {
  violations: string[];
  figures: Record<string, number>;
  /** What each process printed, by its name. */
  logs: Record<string, string>;
}

const PROPOSALS_A_ROUND = 200;
const MOST_STORIES_AT_ONCE = 40;
const LONGEST_LULL_MS = 1500;

export async function runFaults(options: RunOptions): Promise<Report> {
  const { proposals, seed, layout, patienceMs } = options;
  const { rounds = Math.ceil(proposals / PROPOSALS_A_ROUND) } = options;
  const cluster = await startCluster(seed, { CONTRACTS_LAYOUT: layout });
  const { github, apis, readers, kafka } = cluster;
  const record = new RunRecord((violation) => options.log(`BROKEN ${violation}`));
  const client = new Client(apis, record, patienceMs);
  const world = { github, record, client, pulls: new PullFinder(github) };
  const topics = new Topics(kafka.address);
  const stage = { world, cluster, topics, seed, proposals };
  const scenario = SCENARIOS[layout](stage);
  const watcher = new Watcher(world, scenario.watch, new Dice(seed, 'watcher'));
  try {
    const dice = new Dice(seed, 'blows');
    const silences = new Silences(cluster, new Dice(seed, 'silences'));
    const disasters = new Disasters(world, cluster, silences);
    const blows = Array.from({ length: rounds }, () =>
      dice.shuffled([
        ...blowsTo(cluster, topics, new Dice(seed, 'replay')),
        ...silences.blows(),
        ...disasters.blows(),
      ]),
    ).flat();
    const endNoise = startNoise(github);
    try {
      await playThrough(scenario.stories, blows, options);
      await silences.ended();
      endNoise();
      await watcher.stop();
      options.log('checking');
      await checkOnceSettled(scenario, stage);
      await scenario.finish();
    } catch (error) {
      record.violate('healthy', `the run stopped: ${error} ${(error as Error).cause ?? ''}`);
    }
    const logs = [...apis, ...readers].map(({ name, lives }) => [
      name,
      lives.map((life) => life.output()).join(''),
    ]);
    const catchUps = logs.flatMap(([, text]) => text.match(/has caught up/g) ?? []).length;
    const figures = { blows: blows.length, 'catch-ups': catchUps, ...figuresOf(world, watcher) };
    return { violations: [...record.violations], figures, logs: Object.fromEntries(logs) };
  } finally {
    await watcher.stop();
    await stopCluster(cluster);
  }
}

/** Spreads the stories over the blows, so that each blow meets work under way. */
async function playThrough(
  stories: (() => Promise<void>)[],
  blows: Blow[],
  { seed, log }: RunOptions,
): Promise<void> {
  const dice = new Dice(seed, 'lulls');
  const playing = new Set<Promise<void>>();
  let begun = 0;
  for (const [index, { name, strike }] of blows.entries()) {
    const due = Math.ceil(((index + 1) / blows.length) * stories.length);
    while (begun < due) {
      // Or a slow machine would fall ever further behind, and the teams lose patience.
      if (playing.size >= MOST_STORIES_AT_ONCE) await Promise.race(playing);
      const story: Promise<void> = stories[begun++]().finally(() => playing.delete(story));
      playing.add(story);
    }
    await sleep(LONGEST_LULL_MS / 2);
    await dice.pause(LONGEST_LULL_MS);
    log(name);
    await strike();
  }
  await Promise.all(playing);
}

/** The product may still be catching up, so the checks are repeated until they pass or time is up. */
async function checkOnceSettled(
  scenario: Scenario,
  { world, cluster, topics }: Stage,
): Promise<void> {
  const deadline = Date.now() + world.client.patienceMs;
  const check = async (record: RunRecord) => {
    await scenario.check(record);
    invariants.checkLedger({ ...world, record });
    await invariants.checkIds({ ...world, record }, cluster);
    await invariants.checkHealth({ ...world, record }, cluster, topics);
    return record.violations.size === 0;
  };
  while (Date.now() < deadline) {
    if (await check(world.record.forTrial())) return;
    await sleep(1000);
  }
  await check(world.record);
}

function figuresOf({ github, record }: World, { reads }: Watcher): Record<string, number> {
  const { requests, webhooks } = github;
  const fates = ['merged', 'rejected', 'withdrawn', 'failed', 'open'].map((fate) => [
    fate,
    record.tickets.filter((ticket) => ticket.fate === fate).length,
  ]);
  const decided = { proposals: record.tickets.length, ...Object.fromEntries(fates) };
  return {
    ...(record.tickets.length > 0 && decided),
    'pull requests': github.pulls().length,
    'ids served': record.servedIds.size,
    'decided around a loss': record.decidedAroundLoss.size,
    'GitHub requests': requests.length,
    'GitHub faults': requests.filter(({ fault }) => fault).length,
    webhooks: webhooks.deliveries.length,
    'webhooks lost': webhooks.deliveries.filter(({ statuses }) => !statuses.includes(202)).length,
    'reads answered': reads.answered,
    'reads unanswered': reads.unanswered,
  };
}
