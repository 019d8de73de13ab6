import type { HistoryEntry } from '#libs/client';

/** The version on the screen, among all of its subject, oldest first. */
export interface Shown {
  entry: HistoryEntry;
  history: HistoryEntry[];
}

export function latestOf(history: HistoryEntry[]): HistoryEntry | undefined {
  return history.findLast(({ state, disabled }) => state === 'published' && !disabled);
}

export function defaultVersion(history: HistoryEntry[]): HistoryEntry | undefined {
  return (
    latestOf(history) ?? history.findLast(({ state }) => state === 'pending') ?? history.at(-1)
  );
}

export function versionOptions(history: HistoryEntry[]): [number, string][] {
  const latest = latestOf(history);
  return history.toReversed().map((entry) => {
    const { version, semver, state } = entry;
    return [version, `v${version} · ${semver} · ${entry === latest ? 'latest' : state}`];
  });
}
