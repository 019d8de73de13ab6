import { Refusal, type RefusalCode } from '../model/errors.js';
import { UnusableSchema } from '../compile/compiled-schema-cache.js';
import { InvalidSchemas } from '../compile/submission.js';
import { summarize } from '../model/findings.js';
import type { Reference } from '../model/types.js';
import { modeAllows, type Policy } from '../policy/policy.js';

/** Confluent's error codes. The first three digits of each are its HTTP status. */
export const ErrorCode = {
  subjectNotFound: 40401,
  versionNotFound: 40402,
  schemaNotFound: 40403,
  subjectSoftDeleted: 40404,
  subjectNotSoftDeleted: 40405,
  versionSoftDeleted: 40406,
  versionNotSoftDeleted: 40407,
  noOwnConfig: 40408,
  noOwnMode: 40409,
  incompatible: 409,
  invalidSchema: 42201,
  invalidVersion: 42202,
  invalidCompatibility: 42203,
  invalidMode: 42204,
  notPermitted: 42205,
  stillReferenced: 42206,
  invalidSubject: 42208,
  tooLarge: 42209,
  invalidRuleSet: 42210,
  contextNotEmpty: 42211,
} as const;

/** A refusal that has a code of its own in Confluent's API. Clients match on some messages too. */
export class ConfluentRefusal extends Refusal {
  constructor(
    readonly errorCode: number,
    message: string,
  ) {
    super(nearestCode(errorCode), message);
  }
}

function nearestCode(errorCode: number): RefusalCode {
  return String(errorCode).startsWith('404') ? 'not-found' : 'invalid-request';
}

export function subjectNotFound(subject: string): Refusal {
  return new ConfluentRefusal(ErrorCode.subjectNotFound, `Subject '${subject}' not found.`);
}

export function versionNotFound(version: number): Refusal {
  return new ConfluentRefusal(ErrorCode.versionNotFound, `Version ${version} not found.`);
}

export function schemaNotFound(id?: number | string): Refusal {
  const schema = id === undefined ? 'Schema' : `Schema ${id}`;
  return new ConfluentRefusal(ErrorCode.schemaNotFound, `${schema} not found`);
}

export function invalidSchema(details: string): Refusal {
  return new ConfluentRefusal(ErrorCode.invalidSchema, `Invalid schema, details: ${details}`);
}

export function notPermitted(message: string): Refusal {
  return new ConfluentRefusal(ErrorCode.notPermitted, message);
}

export function isInvalidSchema(cause: unknown): cause is ConfluentRefusal {
  return cause instanceof ConfluentRefusal && cause.errorCode === ErrorCode.invalidSchema;
}

/** For `catch`, where an invalid schema is just one that is not found. */
export function unlessInvalid(cause: unknown): undefined {
  if (!isInvalidSchema(cause)) throw cause;
}

export function unresolved({ subject, version }: Reference): Refusal {
  return invalidSchema(`No schema reference found for subject "${subject}" and version ${version}`);
}

/** For `catch`: rewords the core's refusal of a text. */
export function inConfluentTerms(cause: unknown): never {
  if (cause instanceof UnusableSchema) throw invalidSchema(cause.message);
  if (!(cause instanceof InvalidSchemas)) throw cause;
  throw invalidSchema(summarize(cause.details.findings?.slice(0, 1) ?? []));
}

export function requireMode(
  scope: string,
  policy: Policy,
  write: Parameters<typeof modeAllows>[1],
): void {
  if (modeAllows(policy, write)) return;
  const other = write === 'import' ? 'not in import' : 'not in read-write';
  throw notPermitted(
    `Subject ${scope} is ${modeAllows(policy, 'settings') ? other : 'in read-only'} mode`,
  );
}
