import type { ErrorObject, ValidateFunction } from 'ajv';
import { observe, observeAt } from '../json/errors.js';
import { follow } from '../json/value.js';
import type { Observation } from '../types.js';
import { createAjv } from './ajv.js';
import { type Dialect, META_SCHEMAS } from './dialect.js';
import type { Document } from './documents.js';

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
    const ajv = createAjv(dialect, { validateSchema: false });
    // Its time grows with the square of the length of an enum.
    ajv.removeKeyword('uniqueItems');
    validators.set(dialect, ajv.getSchema(META_SCHEMAS[dialect]));
  }
  return validators.get(dialect);
}
