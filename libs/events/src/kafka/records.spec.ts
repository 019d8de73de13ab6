import { describe, expect, it } from '@jest/globals';
import { anEvent } from '../testing/events.js';
import { inBatches, parseEvent, toRecord } from './records.js';

const parse = (value) => parseEvent(Buffer.from(JSON.stringify(value)));

describe('records', () => {
  it('keys an event by subject, and reads it back with fields of a later release', () => {
    const event = { ...anEvent({ subject: ':.payments:é/x', proposalId: null }), later: true };
    const { key, value } = toRecord(event);
    expect(key).toBe(':.payments:é/x');
    expect(parseEvent(Buffer.from(value))).toEqual(event);
  });

  it('measures a schema in bytes of JSON, not in characters', () => {
    const { value } = toRecord(anEvent({ schema: '\n€'.repeat(200_000) }));
    expect(JSON.parse(value)).not.toHaveProperty('schema');
  });

  it('splits records into batches that a broker takes', () => {
    const records = [4, 4, 4, 9, 0].map((size) =>
      toRecord(anEvent({ schema: 'x'.repeat(size * 1e5) })),
    );
    expect([...inBatches(records)].map((batch) => batch.length)).toEqual([2, 1, 2]);
  });

  it.each([
    { type: 'other' },
    { subject: undefined },
    { subject: 'a\0b' },
    { subject: 7 },
    { version: '1' },
    { version: 0 },
    { proposalId: 2 ** 31 },
    { proposalId: undefined },
    { eventId: null },
  ])('does not read an event with %j', (fault) => {
    expect(parse({ ...anEvent(), ...fault })).toBeUndefined();
  });

  it.each([null, [[]], 'text', 1])('does not read %j', (value) => {
    expect(parse(value)).toBeUndefined();
  });
});
