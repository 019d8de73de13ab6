import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { temporaryFolder } from '../support/folders.js';
import { INVARIANTS } from './record.js';
import { runFaults, type Report } from './run.js';

const USAGE =
  'Usage: npm run faults -- [--proposals 1..5000] [--rounds N] [--seed N] [--layout versions|tree] [--patience SECONDS]';
const MOST_PROPOSALS = 5000;
const VIOLATIONS_SHOWN = 10;

function readOptions() {
  try {
    const option = (value: string) => ({ type: 'string', default: value }) as const;
    const options = {
      proposals: option('200'),
      rounds: { type: 'string' } as const,
      seed: option('1'),
      patience: option('120'),
      layout: option('versions'),
    };
    const { proposals, rounds, seed, patience, layout } = parseArgs({ options }).values;
    const areCounts = [proposals, rounds ?? '1', seed, patience].every((text) =>
      /^[1-9]\d{0,8}$/.test(text),
    );
    if (!areCounts || Number(proposals) > MOST_PROPOSALS) throw new Error('Out of range.');
    if (layout !== 'versions' && layout !== 'tree') throw new Error('No such layout.');
    const counts = { proposals: +proposals, rounds: rounds ? +rounds : undefined, seed: +seed };
    return { ...counts, layout, patienceMs: +patience * 1000 } as const;
  } catch {
    console.error(USAGE);
    process.exit(2);
  }
}

function print({ figures, violations, logs }: Report): void {
  console.table(figures);
  for (const [name, claim] of Object.entries(INVARIANTS)) {
    const own = violations.filter((violation) => violation.startsWith(`${name}:`));
    console.log(own.length === 0 ? `holds   ${claim}` : `BROKEN  ${claim} (${own.length})`);
    for (const violation of own.slice(0, VIOLATIONS_SHOWN)) console.log(`        ${violation}`);
  }
  const folder = temporaryFolder('fault-logs');
  for (const [name, text] of Object.entries(logs)) {
    fs.writeFileSync(path.join(folder, `${name.replace(' ', '-')}.log`), text);
  }
  log(`The processes' logs are in ${folder}`);
}

function log(line: string): void {
  console.log(`${process.uptime().toFixed(0).padStart(4)} s  ${line}`);
}

const options = readOptions();
// Every server is tethered to this process, so leaving ends them too.
const limitMs =
  600_000 + options.proposals * 2000 + (options.rounds ?? 0) * 200_000 + options.patienceMs * 2;
setTimeout(() => {
  log('The run passed its time limit.');
  process.exit(1);
}, limitMs);

const report = await runFaults({ ...options, log });
print(report);
process.exit(report.violations.length === 0 ? 0 : 1);
