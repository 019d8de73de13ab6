import PQueue from 'p-queue';
import { isBuiltIn } from '#libs/formats';
import { indexByVersion, nameOf, splitSubject, type VersionKey } from '#libs/registry';
import type { MirrorStore, UnapprovedVersion } from './ports.js';
import type { Target } from './target.js';

const REQUESTS_AT_ONCE = 4;
/** Each one's schema is fetched and stored. More are found as these are dealt with. */
const MOST_UNAPPROVED = 5000;

/** Compares all that is live in the other registry with what the mirror has put there. */
export async function scan(store: MirrorStore, target: Target): Promise<void> {
  const mirrored = await store.live();
  // Some servers list only the default context, or only their first thousand subjects.
  const subjects = new Set([
    ...(await target.subjects()),
    ...mirrored.map(({ subject }) => subject),
  ]);
  const there = await inParallel([...subjects], async (subject) =>
    (await target.versions(subject)).map((version): VersionKey => ({ subject, version })),
  );
  const thereAt = indexByVersion(there);
  const ours = new Set<string>();
  for (const version of mirrored) {
    const key = { subject: version.subject, version: version.targetVersion ?? 0 };
    ours.add(nameOf(key));
    // Someone has deleted it there, or that registry has lost it. So it is registered again.
    if (thereAt(key) || (await target.get(key.subject, key.version))) continue;
    await store.save({ ...version, held: 'nothing', targetId: null, targetVersion: null });
  }

  const knownAt = indexByVersion(await store.unapproved());
  const foreign = there.filter(
    (key) =>
      !ours.has(nameOf(key)) &&
      !isBuiltIn(splitSubject(key.subject).name) &&
      !key.subject.includes('\0'),
  );
  const unapproved = await inParallel(
    foreign.slice(0, MOST_UNAPPROVED),
    async (key): Promise<UnapprovedVersion[]> => {
      const content = knownAt(key)?.content ?? (await target.get(key.subject, key.version));
      return content === undefined ? [] : [{ ...key, content }];
    },
  );
  await store.replaceUnapproved(unapproved);
}

async function inParallel<Item, Result>(
  items: Item[],
  read: (item: Item) => Promise<Result[]>,
): Promise<Result[]> {
  const queue = new PQueue({ concurrency: REQUESTS_AT_ONCE });
  const results = queue.addAll(items.map((item) => () => read(item)));
  return (await results.finally(() => queue.clear())).flat();
}
