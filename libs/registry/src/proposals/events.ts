import { randomUUID } from 'node:crypto';
import type { Writer } from '../model/ports.js';
import type { Action, Actor, Change, ContractEvent, EventType, Version } from '../model/types.js';

type Changed = Pick<Change, 'subject' | 'version' | 'schemaType'>;

const AUDIT_ACTIONS: Record<Action, string> = {
  add: 'version.publish',
  delete: 'version.delete',
  retire: 'subject.retire',
};

function event(type: EventType, proposalId: number | null, changed: Changed): ContractEvent {
  const { subject, version, schemaType } = changed;
  const occurredAt = new Date().toISOString();
  return { eventId: randomUUID(), type, occurredAt, proposalId, subject, version, schemaType };
}

/** A retirement has no event: the three types mean that a version came or went. */
export function hasEvents({ action }: Pick<Change, 'action'>): boolean {
  return action !== 'retire';
}

export function proposedEvent(proposalId: number, change: Change, schema: string): ContractEvent {
  const type = change.action === 'add' ? 'contract-created' : 'contract-deleted';
  return { ...event(type, proposalId, change), schema };
}

/** It carries the text only of what is published, since the platform acts on this topic. */
export function reviewedEvent(
  proposalId: number | null,
  action: Action,
  version: Version,
): ContractEvent {
  const { state, id, text } = version;
  const schema = state === 'published' ? { schema: text } : {};
  return { ...event('contract-reviewed', proposalId, version), ...schema, action, state, id };
}

/** Tells the platform and the audit trail of changes that needed no review. */
export async function recordUnreviewed(
  writer: Writer,
  actor: Actor,
  action: Action,
  versions: readonly Version[],
): Promise<void> {
  if (versions.length === 0) return;
  if (hasEvents({ action })) {
    await writer.emit(versions.map((version) => reviewedEvent(null, action, version)));
  }
  await writer.audit(
    versions.map(({ subject, version, state, id, semver }) => ({
      actor,
      action: AUDIT_ACTIONS[action],
      subject,
      before: action === 'add' ? null : { state: 'published' },
      after: { state, version, id, semver },
    })),
  );
}
