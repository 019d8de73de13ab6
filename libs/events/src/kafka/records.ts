import { type ContractEvent, type EventType, parseSubject } from '#libs/registry';

export interface EventRecord {
  type: EventType;
  key: string;
  value: string;
}

/** Under the default limit of brokers and of every common client, with room for framing. */
export const MAX_BATCH_BYTES = 990_000;

const RECORD_FRAMING_BYTES = 32;
const MAX_INTEGER = 2 ** 31 - 1;
const TYPES: readonly unknown[] = [
  'contract-created',
  'contract-deleted',
  'contract-reviewed',
] satisfies EventType[];

/** Leaves `schema` out where the record would pass `maxBytes`. */
export function toRecord(event: ContractEvent, maxBytes = MAX_BATCH_BYTES): EventRecord {
  const record = { type: event.type, key: event.subject, value: JSON.stringify(event) };
  if (bytesOf(record) <= maxBytes) return record;
  return { ...record, value: JSON.stringify({ ...event, schema: undefined }) };
}

/** Splits records, in order, into batches that a broker takes even on one partition. */
export function* inBatches(records: EventRecord[]): Generator<EventRecord[]> {
  let batch: EventRecord[] = [];
  let bytes = 0;
  for (const record of records) {
    if (batch.length > 0 && bytes + bytesOf(record) > MAX_BATCH_BYTES) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(record);
    bytes += bytesOf(record);
  }
  if (batch.length > 0) yield batch;
}

/** Undefined for anything that the registry could not have written. */
export function parseEvent(value: Buffer | null): ContractEvent | undefined {
  try {
    const event = JSON.parse(String(value)) as ContractEvent;
    const wellFormed =
      TYPES.includes(event.type) &&
      [event.eventId, event.occurredAt, event.schemaType].every(isName) &&
      parseSubject(event.subject) === event.subject &&
      isName(event.subject) &&
      isSerial(event.version) &&
      (event.proposalId === null || isSerial(event.proposalId));
    return wellFormed ? event : undefined;
  } catch {
    return undefined;
  }
}

function bytesOf({ key, value }: EventRecord): number {
  return Buffer.byteLength(key) + Buffer.byteLength(value) + RECORD_FRAMING_BYTES;
}

function isName(value: unknown): boolean {
  return typeof value === 'string' && /^\P{Cc}+$/u.test(value);
}

function isSerial(value: number): boolean {
  return Number.isInteger(value) && value >= 1 && value <= MAX_INTEGER;
}
