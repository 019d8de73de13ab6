import { expect, it } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { ROOT } from '../support/folders.js';

// Jest transpiles the sources itself, so only a process of its own sees what the build makes.
it('builds spread objects that share their hidden class, and are plain objects', () => {
  const script = `
    import { pendingRow } from './dist/libs/registry/src/model/rows.js';
    const row = (n) => pendingRow({ subject: 's', version: n }, { text: 't', path: 'p' });
    const [a, b] = Array.from({ length: 100 }, (_, n) => row(n)).slice(-2);
    const keys = Object.keys(a).slice(0, 3);
    console.log(%HaveSameMap(a, b), Object.getPrototypeOf(a) === Object.prototype, keys.join());`;
  const flags = ['--allow-natives-syntax', '--input-type=module', '--eval', script];
  const printed = execFileSync(process.execPath, flags, { cwd: ROOT, env: {}, encoding: 'utf8' });
  expect(printed).toBe('true true text,path,subject\n');
});
