import { ROLES } from '#libs/registry';
import {
  BOOLEAN,
  INTEGER,
  listOf,
  object,
  oneOf,
  orNull,
  STRING,
  TIME,
} from '../openapi/shapes.js';

const grants = listOf(object({ role: oneOf(ROLES) }, { context: STRING, subjects: STRING }));
const key = {
  id: STRING,
  name: STRING,
  grants,
  createdBy: STRING,
  createdAt: TIME,
  expiresAt: orNull(TIME),
  revokedAt: orNull(TIME),
};
const anyObject = orNull({ type: 'object', additionalProperties: true });

export const API_KEY = object(key);
export const NEW_API_KEY = object({ ...key, key: STRING });

export const SESSION = object({
  name: STRING,
  authentication: BOOLEAN,
  signedIn: BOOLEAN,
  grants,
  review: oneOf(['local', 'github']),
});

export const AUDIT_ENTRY = object({
  id: INTEGER,
  at: TIME,
  actor: STRING,
  actorId: orNull(STRING),
  action: STRING,
  subject: orNull(STRING),
  proposalId: orNull(INTEGER),
  before: anyObject,
  after: anyObject,
});
