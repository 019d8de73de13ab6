import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { removeFolder, temporaryFolder } from '../folders.js';

export interface KeyPair {
  cert: string;
  key: string;
}

/** A PEM certificate that `authority` has signed, and its key. It needs `openssl`. */
export function clientCertificate(authority: KeyPair, subject: string, altName?: string): KeyPair {
  const folder = temporaryFolder('certificate');
  const file = (name: string) => path.join(folder, name);
  fs.writeFileSync(file('ca'), authority.cert + authority.key);
  const names = ['-subj', subject, ...(altName ? ['-addext', `subjectAltName=${altName}`] : [])];
  const request =
    'req -x509 -CA ca -CAkey ca -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ' +
    '-keyout key -out cert -addext basicConstraints=CA:FALSE';
  execFileSync('openssl', [...request.split(' '), ...names], { cwd: folder, stdio: 'pipe' });
  const read = (name: string) => fs.readFileSync(file(name), 'utf8');
  const pair = { cert: read('cert'), key: read('key') };
  removeFolder(folder);
  return pair;
}
