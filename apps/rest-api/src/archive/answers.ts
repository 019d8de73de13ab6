import { PROPOSAL_STATES } from '#libs/registry';
import { BOOLEAN, INTEGER, listOf, object, oneOf, orNull, STRING } from '../openapi/shapes.js';

export const RESTORED = object({
  revision: INTEGER,
  subjects: INTEGER,
  versions: INTEGER,
  proposals: INTEGER,
  recovering: BOOLEAN,
  fence: orNull(STRING),
  otherReviewHost: orNull(STRING),
});

const DISCREPANCY = object({
  subject: STRING,
  version: INTEGER,
  kind: oneOf(['differs', 'unverifiable']),
  file: STRING,
  commit: STRING,
});

const REPORT = object({
  checked: INTEGER,
  discrepancies: listOf(DISCREPANCY),
  pulls: listOf(
    object({
      proposalId: INTEGER,
      title: STRING,
      url: orNull(STRING),
      state: oneOf(PROPOSAL_STATES),
    }),
  ),
  unrecovered: listOf(object({ branch: STRING, url: orNull(STRING), reason: STRING })),
});

export const RECOVERY = object({
  state: oneOf(['none', 'running', 'done']),
  error: orNull(STRING),
  report: orNull(REPORT),
});

const OUTCOMES = listOf(
  object({ outcome: oneOf(['added', 'changed', 'unchanged', 'conflict']), detail: orNull(STRING) }),
);

export const IMPORTED = object({ versions: OUTCOMES, configs: OUTCOMES });
