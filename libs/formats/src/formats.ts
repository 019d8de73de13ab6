import { avroFormat } from './avro/index.js';
import { jsonSchemaFormat } from './json-schema/index.js';
import { protobufFormat } from './protobuf/index.js';
import type { Format, ImportStatement, SchemaType } from './types.js';

export const FORMATS: Record<SchemaType, Format> = {
  PROTOBUF: protobufFormat,
  AVRO: avroFormat,
  JSON: jsonSchemaFormat,
};

/** The imports that need a contract: built-in ones are left out. */
export function importsOf(schemaType: SchemaType, text: string): ImportStatement[] {
  return FORMATS[schemaType].importsOf(text);
}
