import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { BUILT_IN_PROTOS, protocPath } from '#libs/formats';

/**
 * What protoc says against compiling `files` in one run, as buf does. Contracts that know nothing
 * of each other may each define the same name.
 */
export function objectionTo(dir: string, files: readonly string[]): string | undefined {
  if (files.length < 2) return undefined;
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'contracts-pull-'));
  try {
    const list = path.join(scratch, 'files');
    fs.writeFileSync(list, files.map((file) => `./${file}\n`).join(''));
    const flags = ['-I.', `-I${BUILT_IN_PROTOS}`, `-o${path.join(scratch, 'out')}`, `@${list}`];
    const { status, stderr } = spawnSync(protocPath(), flags, { cwd: dir, encoding: 'utf8' });
    return status ? stderr.split('\n').find((line) => !line.includes(' warning: ')) : undefined;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
