import { afterAll, describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { removeFolder, temporaryFolder } from '../../../../../test/support/folders.js';
import { waitFor } from '../../../../../test/support/wait.js';
import { ARGUMENTS_FILE, launch, launchDirectly, launchHeld, statusAfter } from './launcher.js';

const folder = temporaryFolder('odd $name; *');
afterAll(() => removeFolder(folder));

function job(script: string, timeLimitMs = 60_000) {
  const program = path.join(temporaryFolder('program', folder), 'run');
  fs.writeFileSync(program, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return { program, folder, timeLimitMs };
}

describe.each([
  ['from a shell', launch],
  ['directly', launchDirectly],
])('a program started %s', (_, start) => {
  it('gives its status and its errors, apart from those of any other', async () => {
    const statuses = [0, 1, 2];
    const all = () => statuses.map((n) => start(job(`echo no; printf "$1 ${n}" >&2; exit ${n}`)));
    const expected = statuses.map((status) => ({ status, stderr: `@${ARGUMENTS_FILE} ${status}` }));
    expect(await Promise.all(all())).toEqual(expected);
    expect(await Promise.all(all())).toEqual(expected);
  });

  it('tells a crash from a program that is missing', async () => {
    expect((await start(job('kill -s SEGV $$'))).status).toBe(statusAfter('SIGSEGV'));
    expect((await start({ ...job(''), program: path.join(folder, 'absent') })).status).toBe(127);
  });

  it('is stopped when it takes too long, and the next one runs', async () => {
    expect((await start(job('exec sleep 60', 50))).status).toBe('timed-out');
    expect(await start(job('exit 0'))).toEqual({ status: 0, stderr: '' });
  });

  it('is ended when it says too much', async () => {
    const talker = 'echo $$ >&2; head -c 2000000 /dev/zero >&2; exec sleep 600';
    const { status, stderr } = await start(job(talker));
    expect(status).toBe('said-too-much');
    const isGone = () => {
      try {
        return !process.kill(parseInt(stderr), 0);
      } catch {
        return true;
      }
    };
    await waitFor(isGone, 'the program to end');
  });
});

describe('a program that is held', () => {
  it('starts at once, and sees the files that are written before it goes on', async () => {
    const [started, late] = ['started', 'late'].map((name) => path.join(folder, name));
    const resume = launchHeld(job('echo > started; cat "${1#@}" late >&2'));
    await waitFor(() => fs.existsSync(started), 'the program to start');
    fs.writeFileSync(late, 'written late');
    expect(await resume(60_000)).toEqual({ status: 0, stderr: 'written late' });
  });

  it('keeps its status if it ends before it is to go on', async () => {
    await launch(job('exit 0'));
    const resume = launchHeld(job('echo > ended; exit 3'));
    await waitFor(() => fs.existsSync(path.join(folder, 'ended')), 'the program to end');
    expect((await resume(60_000)).status).toBe(3);
  });

  it('is stopped when it then takes too long, and the next one runs', async () => {
    expect((await launchHeld(job('exec sleep 60'))(50)).status).toBe('timed-out');
    expect(await launch(job('exit 0'))).toEqual({ status: 0, stderr: '' });
  });
});
