import { SCHEMA_TYPES } from '#libs/formats';
import { PROPOSAL_STATES, VERSION_STATES } from '#libs/registry';
import type { RecordKind } from './records.js';

// Format 1, as JSON Schema. Members are written in the order in which they stand here. One that
// a later release added is optional and left out while it is not set, so old records keep their bytes.

export interface Shape {
  type?: string;
  properties?: Record<string, Shape>;
  required?: string[];
  [keyword: string]: unknown;
}

const TEXT = { type: 'string' };
const FLAG = { type: 'boolean' };
const COUNT = { type: 'integer', minimum: 0 };
const TIME = { type: 'string', pattern: '^\\d{4}-\\d\\d-\\d\\dT[\\d:.]+Z$' };
const CHECKSUM = { type: 'string', pattern: '^[0-9a-f]{64}$' };
const DOCUMENT = { type: 'object' };
const SCHEMA_TYPE = { enum: SCHEMA_TYPES };

const orNull = (shape: Shape): Shape => ({ ...shape, nullable: true });
const listOf = (items: Shape): Shape => ({ type: 'array', items });

function object(required: Record<string, Shape>, optional: Record<string, Shape> = {}): Shape {
  const properties = { ...required, ...optional };
  return { type: 'object', properties, required: Object.keys(required) };
}

const FINDINGS = listOf(object({ rule: TEXT, message: TEXT, breaks: listOf(TEXT) }));

const CHANGE = object(
  {
    action: { enum: ['add', 'delete', 'retire'] },
    subject: TEXT,
    version: COUNT,
    schemaType: SCHEMA_TYPE,
    findings: FINDINGS,
    breakingReason: orNull(TEXT),
    waivers: listOf(TEXT),
  },
  { follows: listOf(object({ subject: TEXT, version: COUNT })), leavesBehind: listOf(TEXT) },
);

export const RECORD_SHAPES: Record<RecordKind, Shape> = {
  context: object({ record: TEXT, name: TEXT, lastSchemaId: COUNT, deletedAtId: COUNT }),
  policy: object({ record: TEXT, scope: TEXT, policy: DOCUMENT }),
  subject: object(
    { record: TEXT, name: TEXT, namesake: COUNT, lastVersion: COUNT, erased: COUNT },
    { module: TEXT, retiredVersion: COUNT, retiredAt: TIME },
  ),
  version: object({
    record: TEXT,
    subject: TEXT,
    version: COUNT,
    state: { enum: VERSION_STATES },
    id: orNull(COUNT),
    semver: { type: 'string', pattern: '^\\d+\\.\\d+\\.\\d+$' },
    schemaType: SCHEMA_TYPE,
    path: TEXT,
    references: listOf(object({ name: TEXT, subject: TEXT, version: COUNT }, { spelling: TEXT })),
    metadata: orNull(DOCUMENT),
    ruleSet: orNull(DOCUMENT),
    proposalId: orNull(COUNT),
    findings: FINDINGS,
    deprecation: orNull(DOCUMENT),
    disabled: FLAG,
    createdAt: TIME,
    publishedAt: orNull(TIME),
    guid: TEXT,
    identity: TEXT,
    fingerprint: TEXT,
    digest: TEXT,
    symbols: listOf(TEXT),
    canonical: TEXT,
    textChecksum: CHECKSUM,
  }),
  proposal: object({
    record: TEXT,
    id: COUNT,
    uuid: TEXT,
    state: { enum: PROPOSAL_STATES },
    kind: TEXT,
    title: TEXT,
    description: orNull(TEXT),
    proposer: object({ id: orNull(TEXT), name: TEXT }, { owner: TEXT }),
    requestId: orNull(TEXT),
    changes: listOf(CHANGE),
    pull: orNull(object({ number: COUNT, url: orNull(TEXT), branch: TEXT })),
    approvers: listOf(TEXT),
    decidedBy: orNull(TEXT),
    commit: orNull(TEXT),
    findings: FINDINGS,
    lastError: orNull(TEXT),
    createdAt: TIME,
    decidedAt: orNull(TIME),
  }),
};

export const MANIFEST_SHAPE = object({
  about: TEXT,
  format: { const: 1 },
  credentials: TEXT,
  ledger: FLAG,
  registry: object({
    id: TEXT,
    reviewHost: orNull(TEXT),
    revision: COUNT,
    idFloor: COUNT,
    proposalFloor: COUNT,
  }),
  files: COUNT,
  sum: CHECKSUM,
});
