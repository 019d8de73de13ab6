import type { Context } from '../context.js';

/** Time for a new proposal's event to arrive. */
const UNOPENED_SECONDS = 5;
const UNSEEN_ROUNDS = 20;

/** One round, by one replica: finds the proposals that need a look though nothing said so. */
export async function poll({ settings, host, tasks, memory }: Context): Promise<number> {
  const { pollSeconds } = settings;
  await tasks.sweep({
    unopenedSeconds: UNOPENED_SECONDS,
    unseenSeconds: pollSeconds * UNSEEN_ROUNDS,
  });
  if (host.site !== undefined) {
    const last = await memory.value('poll-cursor');
    const { hints, cursor } = await host.site.changesSince(last);
    await tasks.requestForHints(hints, cursor === last ? 'repeated' : 'new');
    if (cursor !== last) await memory.keepValue('poll-cursor', cursor);
  }
  return pollSeconds * 1000;
}
