import { expect, it } from '@jest/globals';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../../../test/support/folders.js';

it("has the types of the server's OpenAPI document (node scripts/write-client-types.js)", async () => {
  const script = path.join(ROOT, 'scripts/write-client-types.js');
  const { stdout } = await promisify(execFile)(process.execPath, [script, '--print']);
  const written = fs.readFileSync(path.join(ROOT, 'libs/client/src/generated-types.ts'), 'utf8');
  expect(written).toBe(stdout);
});
