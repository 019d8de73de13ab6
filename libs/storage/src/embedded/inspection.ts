import fs from 'node:fs';
import path from 'node:path';
import { StorageError } from '../database/errors.js';
import { installedPrograms } from './run-folder.js';

/** Says what would stop the embedded server from starting, without starting it. */
export function inspectEmbedded(dataDir: string): string {
  installedPrograms();
  if (!canWriteUnder(dataDir)) {
    throw new StorageError(`Cannot write to ${dataDir}. Set CONTRACTS_DATA_DIR to another folder.`);
  }
  const created = fs.existsSync(path.join(dataDir, 'postgres'));
  return created ? `in ${dataDir}` : `to be created in ${dataDir} at the first start`;
}

function canWriteUnder(folder: string): boolean {
  if (!fs.existsSync(folder)) return canWriteUnder(path.dirname(folder));
  try {
    fs.accessSync(folder, fs.constants.W_OK);
    return fs.statSync(folder).isDirectory();
  } catch {
    return false;
  }
}
