import { BREAK_CLASSES, SCHEMA_TYPES } from '#libs/formats';
import {
  COMPATIBILITY_LEVELS,
  MODES,
  PROPOSAL_STATES,
  REVIEW_SETTINGS,
  VERSION_STATES,
} from '#libs/registry';
import {
  BOOLEAN,
  eitherOf,
  INTEGER,
  listOf,
  object,
  oneOf,
  orNull,
  ref,
  STRING,
  TIME,
  type LenientJsonReader,
} from './shapes.js';

const key = { subject: STRING, version: INTEGER };
const findings = listOf(ref('Finding'));
const strings = listOf(STRING);
const schemaType = oneOf(SCHEMA_TYPES);
const state = oneOf(VERSION_STATES);
const changeKind = oneOf(['model', 'revision', 'addition']);
const change = { action: oneOf(['add', 'delete']), ...key };
const link = {
  id: INTEGER,
  state: oneOf(PROPOSAL_STATES),
  url: orNull(STRING),
  branch: orNull(STRING),
};
const documented = {
  name: STRING,
  comment: orNull(STRING),
  deprecated: BOOLEAN,
  line: orNull(INTEGER),
};

const summary = {
  ...key,
  semver: STRING,
  id: orNull(INTEGER),
  schemaType,
  path: STRING,
  references: listOf(object({ name: STRING, ...key })),
  state,
  findings,
  proposal: orNull(object(link)),
  deprecation: orNull(object({ reason: STRING, successor: orNull(STRING), since: TIME })),
  disabled: BOOLEAN,
  createdAt: TIME,
  publishedAt: orNull(TIME),
};

const proposal = {
  ...link,
  title: STRING,
  description: orNull(STRING),
  proposer: STRING,
  changes: listOf(object(change)),
  breakingReason: orNull(STRING),
  findings,
  approvers: strings,
  decidedBy: orNull(STRING),
  mergedBy: orNull(STRING),
  commit: orNull(STRING),
  lastError: orNull(STRING),
  createdAt: TIME,
  decidedAt: orNull(TIME),
};

const noProposal = {
  id: { type: 'integer', nullable: true, enum: [null] },
  state: oneOf(['unchanged', 'applied']),
  changes: listOf(object(change)),
  findings,
};

const changeDetails = {
  ...change,
  schemaType,
  path: STRING,
  schema: STRING,
  semver: STRING,
  base: orNull(object({ version: INTEGER, semver: STRING, schema: STRING })),
  change: orNull(changeKind),
  findings,
  breakingReason: orNull(STRING),
  additions: strings,
  diff: STRING,
  carried: listOf(
    object({ version: INTEGER, state, proposalId: orNull(INTEGER), additions: strings }),
  ),
  importers: listOf(object(key)),
};

const comparison = {
  breaks: object(Object.fromEntries(BREAK_CLASSES.map((name) => [name, BOOLEAN]))),
  change: changeKind,
  findings,
  additions: strings,
};

const policy = {
  compatibility: oneOf(COMPATIBILITY_LEVELS),
  enforce: listOf(oneOf(BREAK_CLASSES)),
  review: oneOf(REVIEW_SETTINGS),
  reviewers: strings,
  rules: ref('RulesDto'),
  mode: oneOf(MODES),
};

const unchanged = listOf(object({ ...key, state, proposalId: orNull(INTEGER) }));

/** The answers that libs/client has types for. A test holds real answers against them. */
export const ANSWERS: LenientJsonReader = {
  Finding: object(
    {
      rule: STRING,
      severity: oneOf(['error', 'warning']),
      breaks: listOf(oneOf(BREAK_CLASSES)),
      message: STRING,
    },
    { fix: STRING, subject: STRING, path: STRING, line: INTEGER, column: INTEGER },
  ),
  Problem: {
    ...object(
      { type: STRING, title: STRING, status: INTEGER, code: STRING, detail: STRING },
      { findings },
    ),
    additionalProperties: true,
  },
  Contract: object({ ...summary, schema: STRING }),
  HistoryEntry: object({ ...summary, approvers: strings, deletion: orNull(object(link)) }),
  Proposal: object(proposal),
  NoProposal: object(noProposal),
  BatchResult: eitherOf(object({ ...proposal, unchanged }), object({ ...noProposal, unchanged })),
  ProposalDetails: object({
    ...proposal,
    changes: listOf(object(changeDetails)),
    actions: listOf(oneOf(['approve', 'reject', 'withdraw'])),
  }),
  CheckResult: object({
    subject: STRING,
    ok: BOOLEAN,
    findings,
    version: orNull(INTEGER),
    semver: orNull(STRING),
    unchanged: BOOLEAN,
  }),
  BatchCheckResult: object({ ok: BOOLEAN, contracts: listOf(ref('CheckResult')) }),
  Comparison: object(comparison),
  Diff: object({
    subject: STRING,
    from: orNull(INTEGER),
    to: INTEGER,
    ...comparison,
    diff: STRING,
  }),
  Importer: object({ ...key, state, direct: BOOLEAN }),
  CatalogueEntry: object({
    subject: STRING,
    context: STRING,
    schemaType,
    path: STRING,
    latest: orNull(object({ version: INTEGER, semver: STRING, id: INTEGER, deprecated: BOOLEAN })),
    openProposals: listOf(INTEGER),
    matches: strings,
  }),
  Outline: object({
    namespace: orNull(STRING),
    comment: orNull(STRING),
    definitions: listOf(
      object({
        kind: oneOf(['message', 'enum', 'service']),
        ...documented,
        members: listOf(object({ ...documented, number: orNull(INTEGER), type: orNull(STRING) })),
      }),
    ),
  }),
  Policy: object({ ...policy, own: object({}, policy) }),
};
