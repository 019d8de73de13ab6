// The entry point of a worker process. It answers one list of calls at a time.
import { runFoldersRemoved } from '../protobuf/compiler/run-folder.js';
import { DerivedCache } from '../protobuf/derived-cache.js';
import { perform, type Call } from './tasks.js';
import type { Reply } from './worker-pool.js';

// A tree's files are compiled, remembered and compared in turn, and a worker soon ends.
DerivedCache.room = 4;

async function replyTo(call: Call): Promise<Reply> {
  try {
    return { result: await perform(call) };
  } catch (error) {
    return { error: error as Error };
  } finally {
    // An idle worker may be killed at any time.
    await runFoldersRemoved();
  }
}

process.on('message', (calls: Call[]) => {
  void Promise.all(calls.map(replyTo)).then((replies) => process.send?.(replies));
});
process.on('disconnect', () => process.exit());
// A signal to the whole process group is left to the server, which lets work finish.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
