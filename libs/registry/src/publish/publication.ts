import type { Action, Actor, Version } from '../model/types.js';
import type { Writer } from '../model/ports.js';
import { contextOf } from '../model/subject.js';
import { reviewedEvent } from '../proposals/events.js';

/** The versions as they are once published. This is the one place where ids are given. */
export async function asPublished<Item extends Version>(
  writer: Writer,
  versions: readonly Item[],
): Promise<Item[]> {
  const unnumbered = versions.filter(({ id }) => id === null);
  const ids = new Map<string, Map<string, number>>();
  // Sorted, so that two transactions lock contexts in one order.
  for (const context of new Set(unnumbered.map(({ subject }) => contextOf(subject)).sort())) {
    const inContext = unnumbered.filter(({ subject }) => contextOf(subject) === context);
    const identities = inContext.map(({ identity }) => identity);
    ids.set(context, await writer.assignIds(context, identities));
  }
  const now = new Date();
  return versions.map((version) => ({
    ...version,
    state: 'published',
    id: version.id ?? ids.get(contextOf(version.subject))?.get(version.identity) ?? null,
    publishedAt: version.publishedAt ?? now,
  }));
}

/** Tells the platform and the audit trail of changes that needed no review. */
export async function recordUnreviewed(
  writer: Writer,
  actor: Actor,
  action: Action,
  versions: readonly Version[],
): Promise<void> {
  await writer.emit(versions.map((version) => reviewedEvent(null, action, version)));
  await writer.audit(
    versions.map(({ subject, version, state, id, semver }) => ({
      actor,
      action: action === 'add' ? 'version.publish' : 'version.delete',
      subject,
      before: action === 'add' ? null : { state: 'published' },
      after: { state, version, id, semver },
    })),
  );
}
