import { createRequire } from 'node:module';
import kafkajs from 'kafkajs';

// Both reach into kafkajs 2.2.4, which has had no release since. Tests on a broker cover them.
const require = createRequire(import.meta.url);

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

type EncodeRecord = (record: { offsetDelta: number; value: null }) => { buffer: Buffer };

const MOST_RECORDS_IN_A_BATCH = 200_000;

let applied = false;
let blankRecords: Buffer | undefined;

export function applyWorkarounds(): void {
  if (applied) return;
  applied = true;
  blankOutUnknownCompression();
  stopIdlePolling();
}

/**
 * A batch in a compression that kafkajs lacks would crash the consumer at the same offset for
 * ever. Read as records with no value, it is set aside like any other unreadable input.
 */
function blankOutUnknownCompression(): void {
  const { CompressionCodecs, CompressionTypes } = kafkajs;
  const encode = require('kafkajs/src/protocol/recordBatch/record/v0') as EncodeRecord;
  const blank = (_: unknown, offsetDelta: number): Buffer =>
    encode({ offsetDelta, value: null }).buffer;
  // kafkajs takes as many from the front as the batch's header counts.
  const decompress = (): Buffer =>
    (blankRecords ??= Buffer.concat(Array.from({ length: MOST_RECORDS_IN_A_BATCH }, blank)));
  for (const type of [CompressionTypes.Snappy, CompressionTypes.LZ4, CompressionTypes.ZSTD]) {
    Object.assign(CompressionCodecs, { [type]: () => ({ decompress }) });
  }
}

/** Each connection would otherwise look at its empty queue a thousand times a second. */
function stopIdlePolling(): void {
  const { prototype } = require('kafkajs/src/network/requestQueue') as { prototype: RequestQueue };
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}
