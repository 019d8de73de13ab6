import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { SCHEMA_TYPES, sha256, type SchemaType } from '#libs/formats';
import { contextOf, qualify, VERSION_STATES, type VersionState } from '#libs/registry';
import { encodeBackup } from '../encoding.js';
import type { ArchiveFile, ArchiveRecord, RecordOf } from '../records.js';

const TIME = '2026-01-02T03:04:05.678Z';
const UUID = '00000000-0000-4000-8000-000000000000';

/** A subject's versions, oldest first. */
export interface Sketch {
  subject: string;
  versions: { text: string; state?: VersionState; schemaType?: SchemaType; note?: string }[];
}

const AWKWARD_NAMES = [
  'orders',
  'Orders',
  'ORDERS',
  'a/../b',
  'con',
  'nul.txt',
  '.git',
  'é',
  'e\u0301',
  '{"x",NULL}\\',
];
const AWKWARD_TEXTS = ['', 'a\r\nb\r', '\ufeffmark', 'no end', '\u2028"\\\n\n', 'NULL'];

const name = fc.oneof(
  fc.constantFrom(...AWKWARD_NAMES),
  fc.string({ unit: 'grapheme', minLength: 1 }),
);
const anyText = fc.oneof(fc.constantFrom(...AWKWARD_TEXTS), fc.string({ unit: 'binary' }));

export const sketches: fc.Arbitrary<Sketch[]> = fc.uniqueArray(
  fc.record({
    subject: fc.tuple(fc.constantFrom('.', '.eu', '.EU'), name).map((parts) => qualify(...parts)),
    versions: fc.array(
      fc.record({
        // A text column cannot hold NUL. A document can.
        text: anyText.map((text) => text.replaceAll('\0', '')),
        note: fc.oneof(anyText, fc.constant('\0')),
        state: fc.constantFrom(...VERSION_STATES),
        schemaType: fc.constantFrom(...SCHEMA_TYPES),
      }),
      { maxLength: 4 },
    ),
  }),
  { selector: ({ subject }) => subject, maxLength: 6 },
);

/** The records of a registry in which each version has a proposal, and refers to the one before. */
export function* recordsOf(subjects: Iterable<Sketch>): Generator<ArchiveRecord> {
  const lastIds = new Map([['.', 0]]);
  const namesakes = new Map<string, number>();
  let proposalId = 0;
  for (const { subject, versions } of subjects) {
    const context = contextOf(subject);
    const namesake = namesakes.get(subject.toLowerCase()) ?? 0;
    namesakes.set(subject.toLowerCase(), namesake + 1);
    const lastVersion = versions.length;
    const retired = { module: subject, retiredVersion: lastVersion, retiredAt: TIME };
    const counts = { namesake, lastVersion, erased: 0 };
    yield { record: 'subject', name: subject, ...counts, ...(lastVersion === 3 && retired) };
    yield { record: 'policy', scope: subject, policy: { reviewers: [subject] } };
    let lastId = lastIds.get(context) ?? 0;
    for (const [index, sketch] of versions.entries()) {
      const { state = 'published' } = sketch;
      const id = state === 'published' || state === 'deleted' ? ++lastId : null;
      const version = versionOf(sketch, { subject, version: index + 1, state, id }, ++proposalId);
      yield version;
      yield proposalOf(version, proposalId);
    }
    lastIds.set(context, lastId);
  }
  for (const [name, lastSchemaId] of lastIds) {
    yield { record: 'context', name, lastSchemaId, deletedAtId: 0 };
  }
}

export function archiveOf(records: Iterable<ArchiveRecord>): AsyncGenerator<ArchiveFile> {
  const registry = { id: randomUUID(), reviewHost: 'local', revision: 7 };
  return encodeBackup({ ...registry, idFloor: 0, proposalFloor: 0 }, records);
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export async function* streamOf<Item>(items: Iterable<Item>): AsyncGenerator<Item> {
  yield* items;
}

export const byPath = (files: Iterable<ArchiveFile>) =>
  Object.fromEntries([...files].map(({ path, text }) => [path, text]));

function versionOf(
  { text, note = 'A note.', schemaType = 'PROTOBUF' }: Sketch['versions'][number],
  place: Pick<RecordOf<'version'>, 'subject' | 'version' | 'state' | 'id'>,
  proposalId: number,
): RecordOf<'version'> {
  const { subject, version, id } = place;
  const hash = sha256(text);
  return {
    record: 'version',
    ...place,
    text,
    schemaType,
    proposalId,
    canonical: text,
    guid: UUID,
    identity: hash,
    fingerprint: hash,
    digest: hash,
    createdAt: TIME,
    semver: `1.0.${version}`,
    path: subject,
    references: version > 1 ? [{ name: subject, subject, version: version - 1 }] : [],
    metadata: version % 2 ? null : { properties: { [note]: note, 10: 'a', 2: 'b' } },
    ruleSet: version % 3 ? null : { domainRules: [{ name: note }] },
    findings: [{ rule: 'NOTE', severity: 'warning', breaks: [], message: note }],
    deprecation: version % 2 ? { reason: note, successor: null, since: TIME } : null,
    disabled: version % 3 === 0,
    symbols: version % 2 ? ['a.B', 'a.B.c'] : [],
    publishedAt: id === null ? null : TIME,
  };
}

function proposalOf(added: RecordOf<'version'>, id: number): RecordOf<'proposal'> {
  const { subject, version, schemaType, findings } = added;
  const states = { pending: 'open', published: 'merged', deleted: 'merged' } as const;
  const state = states[added.state as keyof typeof states] ?? added.state;
  const change = { subject, version, schemaType, findings, breakingReason: null, waivers: [] };
  const moved = { follows: [{ subject, version }], leavesBehind: [subject] };
  return {
    record: 'proposal',
    id,
    uuid: randomUUID(),
    state,
    kind: 'add',
    findings,
    requestId: null,
    decidedBy: null,
    commit: null,
    lastError: null,
    createdAt: TIME,
    title: `Add contract ${subject}_${version}`,
    description: id % 2 ? subject : null,
    proposer: { id: null, name: 'anonymous', ...(id % 2 === 0 && { owner: 'acme/shop' }) },
    changes: [{ action: id % 5 ? 'add' : 'retire', ...change, ...(id % 4 === 0 && moved) }],
    pull: id % 3 ? { number: id, url: null, branch: `add-${id}` } : null,
    approvers: [subject],
    decidedAt: state === 'open' ? null : TIME,
  };
}
