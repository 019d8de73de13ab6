import vm from 'node:vm';
import type { ErrorObject, ValidateFunction } from 'ajv';
import { LRUCache } from 'lru-cache';
import { createAjv } from '../json-schema/ajv.js';
import { DEFAULT_DIALECT, dialectAt } from '../json-schema/dialect.js';
import { quote } from '../json/errors.js';
import type { Outline } from '../types.js';
import type { Violation } from './violation.js';

const RULE = 'OUTLINE_SCHEMA';
const TIME_LIMIT_MS = 2000;
/** The definition and the member that a path leads into, and the rest of the path. */
const PLACE = /^(?:\/definitions\/(\d+)(?:\/members\/(\d+))?)?\/?(.*)$/s;

const validators = new LRUCache<string, ValidateFunction>({ max: 50 });

/** Why a JSON Schema cannot be used, if it cannot. */
export function faultOfOutlineSchema(schema: Record<string, unknown>): string | undefined {
  try {
    return '$async' in validatorOf(schema) ? '"$async" is not JSON Schema' : undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

function validatorOf({ $schema, ...schema }: Record<string, unknown>): ValidateFunction {
  const dialect = typeof $schema === 'string' ? dialectAt($schema) : DEFAULT_DIALECT;
  if (dialect === undefined) throw new Error('"$schema" names no known draft');
  const key = `${dialect} ${JSON.stringify(schema)}`;
  const validate =
    validators.get(key) ?? createAjv(dialect, { allErrors: true, verbose: true }).compile(schema);
  validators.set(key, validate);
  return validate;
}

/** A pattern of the schema may backtrack without end, so call this off the server's thread. */
export function outlineViolations(outline: Outline, schema: Record<string, unknown>): Violation[] {
  const validate = validatorOf(schema);
  try {
    vm.runInNewContext('run()', { run: () => validate(outline) }, { timeout: TIME_LIMIT_MS });
  } catch {
    const message = `The policy's outline schema did not finish within ${TIME_LIMIT_MS / 1000} seconds.`;
    return [{ rule: RULE, message, fix: 'Ask an admin to simplify its patterns and references.' }];
  }
  // A failed `if` only repeats what its `then` or `else` has said.
  const errors = (validate.errors ?? []).filter(({ keyword }) => keyword !== 'if');
  return errors.map((error) => violationOf(outline, error));
}

function violationOf({ definitions }: Outline, error: ErrorObject): Violation {
  const [, definitionAt, memberAt, rest] = PLACE.exec(error.instancePath) ?? [];
  const definition = definitions[Number(definitionAt)];
  const member = definition?.members[Number(memberAt)];
  const name = [definition?.name, member?.name].filter(Boolean).join('.');
  const what = [rest && `The ${rest} of`, name ? quote(name) : rest ? 'the file' : 'The file'];
  const description: unknown = error.parentSchema?.description;
  return {
    rule: RULE,
    cause: `${name} ${rest} ${error.schemaPath} ${error.message}`,
    message: `${what.filter(Boolean).join(' ')} ${error.message}, by the policy's outline schema at ${error.schemaPath}.`,
    teamMessage: typeof description === 'string' ? description : undefined,
    line: (member ?? definition)?.line ?? 1,
  };
}
