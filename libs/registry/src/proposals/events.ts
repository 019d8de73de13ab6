import { randomUUID } from 'node:crypto';
import type { Action, Change, ContractEvent, EventType, Version } from '../model/types.js';

type Changed = Pick<Change, 'subject' | 'version' | 'schemaType'>;

function event(type: EventType, proposalId: number | null, changed: Changed): ContractEvent {
  const { subject, version, schemaType } = changed;
  const occurredAt = new Date().toISOString();
  return { eventId: randomUUID(), type, occurredAt, proposalId, subject, version, schemaType };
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
