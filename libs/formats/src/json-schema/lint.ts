import { createRequire } from 'node:module';
import type { Ajv, AnySchemaObject, ErrorObject, Options, ValidateFunction } from 'ajv';
import { observe, observeAt } from '../json/errors.js';
import { follow } from '../json/value.js';
import type { Observation } from '../types.js';
import { type Dialect, META_SCHEMAS } from './dialect.js';
import type { Document } from './documents.js';

const require = createRequire(import.meta.url);

const AJV_MODULES: Record<Dialect, string> = {
  4: 'ajv-draft-04',
  6: 'ajv',
  7: 'ajv',
  2019: 'ajv/dist/2019.js',
  2020: 'ajv/dist/2020.js',
};

const validators = new Map<Dialect, ValidateFunction | undefined>();

/** What Confluent accepts and other tools may not. */
export function lintOf(
  { root, dialect, trailingText }: Document,
  canonical: string,
): Observation[] {
  const lint: Observation[] = [];
  if (trailingText) {
    const message = 'Text follows the end of the schema, and is ignored.';
    lint.push(
      observe('TRAILING_TEXT', trailingText, message, 'Remove it, or check the braces before it.'),
    );
  }
  const error = firstViolation(canonical, dialect);
  if (error) {
    const at = follow(root, error.instancePath) ?? root;
    const problem = `the value ${error.message}, according to ${META_SCHEMAS[dialect]}`;
    lint.push(
      observeAt(
        'META_SCHEMA_VIOLATION',
        at,
        problem,
        'Correct it, or strict validators will refuse the schema.',
      ),
    );
  }
  return lint;
}

function firstViolation(text: string, dialect: Dialect): ErrorObject | undefined {
  const validate = validatorOf(dialect);
  try {
    return validate?.(JSON.parse(text)) ? undefined : validate?.errors?.[0];
  } catch (error) {
    // ajv runs out of stack on the deepest schemas. They lose a remark, and no check.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The schema is only data to ajv: none of it is compiled or run. */
function validatorOf(dialect: Dialect): ValidateFunction | undefined {
  if (!validators.has(dialect)) {
    const Validator = require(AJV_MODULES[dialect]) as new (options: Options) => Ajv;
    const ajv = new Validator({ strict: false, validateFormats: false, validateSchema: false });
    // Its time grows with the square of the length of an enum.
    ajv.removeKeyword('uniqueItems');
    if (dialect === 6)
      ajv.addMetaSchema(require('ajv/dist/refs/json-schema-draft-06.json') as AnySchemaObject);
    validators.set(dialect, ajv.getSchema(META_SCHEMAS[dialect]));
  }
  return validators.get(dialect);
}
