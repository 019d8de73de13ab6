import { createRequire } from 'node:module';
import type { Ajv, AnySchemaObject, Options } from 'ajv';
import type { Dialect } from './dialect.js';

const require = createRequire(import.meta.url);

const AJV_MODULES: Record<Dialect, string> = {
  4: 'ajv-draft-04',
  6: 'ajv',
  7: 'ajv',
  2019: 'ajv/dist/2019.js',
  2020: 'ajv/dist/2020.js',
};

/** Loads ajv when it is first needed, which for a server of Protobuf is never. */
export function createAjv(dialect: Dialect, options: Options): Ajv {
  const Validator = require(AJV_MODULES[dialect]) as new (options: Options) => Ajv;
  const ajv = new Validator({ strict: false, validateFormats: false, ...options });
  if (dialect === 6) {
    ajv.addMetaSchema(require('ajv/dist/refs/json-schema-draft-06.json') as AnySchemaObject);
  }
  return ajv;
}
