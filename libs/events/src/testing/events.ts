import { randomUUID } from 'node:crypto';
import type { ContractEvent } from '#libs/registry';

export function anEvent(overrides: Partial<ContractEvent> = {}): ContractEvent {
  return {
    eventId: randomUUID(),
    type: 'contract-created',
    occurredAt: '2026-01-01T00:00:00.000Z',
    proposalId: 1,
    subject: 'orders',
    version: 1,
    schemaType: 'PROTOBUF',
    ...overrides,
  };
}
