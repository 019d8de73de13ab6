import assert from 'node:assert/strict';
import { ArchiveFolder } from '#libs/archive';
import { archiveOf, recordsOf, type Sketch } from '../../libs/archive/src/testing/registries.js';
import { removeFolder } from '../support/folders.js';
import { install, newFolder, type Installation } from '../support/installation.js';
import { proto } from '../support/protos.js';
import { report, shown } from './support/figures.js';

const [SMALL, LARGE] = [10_000, 100_000];
/** Ten times, with the room for noise that `checking` has. */
const LINEAR = { atMost: 12 };
const VERSIONS_A_SUBJECT = 10;

type Seconds = Record<'restore' | 'backup', number>;

/** The two commands, from start to exit, on registries in which each version has a proposal. */
export async function run(): Promise<void> {
  // The large one takes minutes, in which the machine's speed may drift.
  const [before, large, after] = [await measure(SMALL), await measure(LARGE), await measure(SMALL)];
  for (const command of ['backup', 'restore'] as const) {
    const small = (before[command] + after[command]) / 2;
    const times = `${shown(small)} to ${shown(large[command])} s`;
    const what = `${command} of ${shown(SMALL)} to ${shown(LARGE)} versions, ${times}`;
    report(what, large[command] / small, 'times', LINEAR);
  }
}

async function measure(versions: number): Promise<Seconds> {
  const [original, copy] = [newFolder(), newFolder()];
  const written = await new ArchiveFolder(original).replace(
    archiveOf(recordsOf(subjects(versions))),
  );
  // The reader's first ledger would be measured with the backup.
  const registry = await install({ CONTRACTS_LEDGER: 'false' });
  try {
    const restore = await timed(registry, 'restore', original);
    const backup = await timed(registry, 'backup', copy);
    assert.equal(new ArchiveFolder(copy).manifest().sum, written.sum);
    return { restore, backup };
  } finally {
    await registry.destroy();
    [original, copy].forEach(removeFolder);
  }
}

async function timed(registry: Installation, ...args: string[]): Promise<number> {
  const start = performance.now();
  const { status, stderr } = await registry.run(...args);
  assert.equal(status, 0, stderr);
  return (performance.now() - start) / 1000;
}

function* subjects(versions: number): Generator<Sketch> {
  const fields = Array.from(
    { length: 2 * VERSIONS_A_SUBJECT },
    (_, n) => `string field_${n} = ${n + 1}`,
  );
  for (let number = 0; number < versions / VERSIONS_A_SUBJECT; number++) {
    yield {
      subject: `topic-${number}-value`,
      versions: Array.from({ length: VERSIONS_A_SUBJECT }, (_, index) => ({
        text: proto(fields.slice(0, VERSIONS_A_SUBJECT + index), { message: `Event${number}` }),
      })),
    };
  }
}
