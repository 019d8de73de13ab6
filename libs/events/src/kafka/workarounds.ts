import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import kafkajs from 'kafkajs';

// These reach into kafkajs 2.2.4, which has had no release since. Tests on a broker cover them.
const require = createRequire(import.meta.url);

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

interface Connection {
  socket?: Socket;
  send: (this: Connection, request: unknown) => Promise<unknown>;
}

interface Request {
  encode: () => Promise<{ buffer: Buffer }>;
}

type MakeRequest = (values: { topics: string[] }) => { request: Request };

type EncodeRecord = (record: { offsetDelta: number; value: null }) => { buffer: Buffer };

const MOST_RECORDS_IN_A_BATCH = 200_000;

let applied = false;
let blankRecords: Buffer | undefined;

export function applyWorkarounds(): void {
  if (applied) return;
  applied = true;
  blankOutUnknownCompression();
  stopIdlePolling();
  neverAskForAllTopics();
  closeOnRequestTimeout();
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

/**
 * Where it needs only the brokers, as to create a topic, kafkajs asks for every topic, and fails if
 * any of them has a partition without a leader. It writes "no topics" as -1, which means all.
 */
function neverAskForAllTopics(): void {
  const metadata = require('kafkajs/src/protocol/requests/metadata') as {
    protocol: (choice: { version: number }) => MakeRequest;
  };
  const { protocol } = metadata;
  metadata.protocol = (choice) => (values) => {
    const made = protocol(choice)(values);
    if (values.topics.length > 0) return made;
    const encode = async (): ReturnType<Request['encode']> => {
      const encoder = await made.request.encode();
      encoder.buffer.writeInt32BE(0);
      return encoder;
    };
    return { ...made, request: { ...made.request, encode } };
  };
}

/** After a time-out kafkajs tries again on the same connection, which may have gone silent for good. */
function closeOnRequestTimeout(): void {
  const { prototype } = require('kafkajs/src/network/connection') as { prototype: Connection };
  const { send } = prototype;
  prototype.send = function (request) {
    const { socket } = this;
    return send.call(this, request).catch((error: unknown) => {
      if (error instanceof kafkajs.KafkaJSRequestTimeoutError) socket?.destroy(error);
      throw error;
    });
  };
}
