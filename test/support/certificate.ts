import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { removeFolder, temporaryFolder } from './folders.js';

/** A PEM certificate for 127.0.0.1 and localhost, and its key. It needs `openssl`. */
export function selfSignedCertificate(): { cert: string; key: string } {
  const folder = temporaryFolder('certificate');
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key -out cert -subj /CN=test';
  execFileSync(
    'openssl',
    [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'],
    {
      cwd: folder,
      stdio: 'pipe',
    },
  );
  const read = (name: string) => fs.readFileSync(path.join(folder, name), 'utf8');
  const pair = { cert: read('cert'), key: read('key') };
  removeFolder(folder);
  return pair;
}
