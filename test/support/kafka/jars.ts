import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import envPaths from 'env-paths';
import { removeFolder, ROOT } from '../folders.js';

const POM = path.join(ROOT, 'test/support/kafka/pom.xml');

/** The broker's class path. Maven fetches the jars once, into the user's cache folder. */
export async function brokerClassPath(): Promise<string> {
  const { cache } = envPaths('contracts-registry', { suffix: '' });
  const digest = createHash('sha256').update(fs.readFileSync(POM)).digest('hex');
  const folder = path.join(cache, `kafka-${digest.slice(0, 12)}`);
  if (!fs.existsSync(folder)) await fetchInto(folder);
  return path.join(folder, '*');
}

async function fetchInto(folder: string): Promise<void> {
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  const draft = fs.mkdtempSync(`${folder}-draft-`);
  try {
    await promisify(execFile)('mvn', [
      ...['--batch-mode', '--quiet', '--file', POM, 'dependency:copy-dependencies'],
      ...['-DincludeScope=runtime', `-DoutputDirectory=${draft}`],
    ]).catch(({ stdout }) => Promise.reject(new Error(`Maven could not fetch Kafka:\n${stdout}`)));
    // Another test process may have been quicker.
    if (!fs.existsSync(folder)) fs.renameSync(draft, folder);
  } finally {
    removeFolder(draft);
  }
}
