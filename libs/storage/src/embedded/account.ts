import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

/** Who runs PostgreSQL. Empty means this process's own user. */
export interface Account {
  uid?: number;
  gid?: number;
}

/** PostgreSQL refuses to run as root, who hands it to the owner of its files, or to `nobody`. */
export function accountFor(cluster: string): Account {
  if (process.getuid?.() !== 0) return {};
  const owner = fs.statSync(cluster, { throwIfNoEntry: false });
  if (owner !== undefined && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  // macOS prints these unsigned, and Node takes them signed.
  const id = (flag: string): number =>
    Number(execFileSync('/usr/bin/id', [flag, 'nobody'], { encoding: 'utf8' })) | 0;
  return { uid: id('-u'), gid: id('-g') };
}

export function canEnter({ uid }: Account, folder: string): boolean {
  if (uid === undefined) return true;
  const real = fs.realpathSync(folder);
  const stats = fs.statSync(real);
  if ((stats.mode & (stats.uid === uid ? 0o100 : 0o001)) === 0) return false;
  return path.dirname(real) === real || canEnter({ uid }, path.dirname(real));
}

/** Makes a folder, with all that is in it, private to the account. */
export function handOver(folder: string, { uid, gid }: Account): void {
  fs.chmodSync(folder, 0o700);
  if (uid === undefined || gid === undefined || fs.statSync(folder).uid === uid) return;
  for (const file of [...fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }), '.']) {
    fs.lchownSync(path.join(folder, file), uid, gid);
  }
}
