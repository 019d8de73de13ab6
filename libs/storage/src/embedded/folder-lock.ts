import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { codeOf, StorageError } from '../database/errors.js';
import { isListening, MAX_SOCKET_PATH_BYTES } from './sockets.js';

export interface FolderLock {
  release(): void;
}

/**
 * Creates the data folder and claims it. A claim is a listening socket, so it ends with its
 * process however that dies. Each claimant listens before it looks for others: two never both win.
 */
export async function lockDataFolder(folder: string): Promise<FolderLock> {
  if (process.platform === 'win32') {
    throw new StorageError(
      'The embedded parts need Linux or macOS. On Windows, use WSL or Docker.',
    );
  }
  const claims = path.join(folder, 'claims');
  const name = `${process.pid}-${randomBytes(4).toString('hex')}`;
  const server = net.createServer((socket) => socket.destroy()).unref();
  const release = (): void => void server.close();
  const rival = await throughShortPath(claims, name, async (shortPath) => {
    await once(server.listen(path.join(shortPath, name)), 'listening');
    return findRival(shortPath, name);
  }).catch((error: unknown) => {
    release();
    throw new StorageError(
      `Cannot write to the data folder ${folder} (${codeOf(error)}). Set CONTRACTS_DATA_DIR to a folder on a local disk that you may write to.`,
    );
  });
  if (rival === undefined) return { release };
  release();
  throw new StorageError(
    `Another server (process ${parseInt(rival)}) is using the data folder ${folder}. Stop it, or set CONTRACTS_DATA_DIR to another folder.`,
  );
}

async function findRival(claims: string, ownName: string): Promise<string | undefined> {
  for (const name of fs.readdirSync(claims).filter((other) => other !== ownName)) {
    if (await isListening(path.join(claims, name))) return name;
    fs.rmSync(path.join(claims, name), { force: true });
  }
  return undefined;
}

async function throughShortPath<T>(
  folder: string,
  socketName: string,
  work: (shortPath: string) => Promise<T>,
): Promise<T> {
  fs.mkdirSync(folder, { recursive: true });
  // Other claims' names may be a few digits longer.
  if (Buffer.byteLength(folder + socketName) + 8 <= MAX_SOCKET_PATH_BYTES) return work(folder);
  const link = `/tmp/contracts-claim-${socketName}`;
  fs.symlinkSync(folder, link);
  try {
    return await work(link);
  } finally {
    fs.unlinkSync(link);
  }
}
