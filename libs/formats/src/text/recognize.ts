import { parse } from 'jsonc-parser';
import { tokensOf } from '../protobuf/syntax/tokens.js';
import type { Observation, SchemaType } from '../types.js';
import { refusal } from './refusal.js';

const NAMES: Record<SchemaType, string> = {
  PROTOBUF: 'Protobuf',
  AVRO: 'Avro',
  JSON: 'JSON Schema',
};
const START_LENGTH = 200;
const JSON_START = /^[{["]/;
const PROTOBUF_START = /^(?:syntax|edition|package|import|option|message|enum|service)\b(?!:)/;
const AVRO_IDL_START = /^(?:@namespace\s*\(|(?:protocol|namespace|schema|record)\s+[\w.`])/;
const YAML_START = /^(?:---|%YAML|[$\w]+:(?:\s|$))/;

interface Lookalike {
  name: string;
  fix: string;
}

/** Says what a text looks like, where it cannot be of the type that it was sent as. */
export function otherFormatIn(text: string, sentAs: SchemaType): Observation | undefined {
  const lookalike = lookalikeOf(text, sentAs);
  if (lookalike === undefined) return undefined;
  return refusal('INVALID_SCHEMA', {
    message: `The text looks like ${lookalike.name}, but its schemaType is ${sentAs}, given or by default.`,
    fix: lookalike.fix,
    line: 1,
    column: 1,
  });
}

function lookalikeOf(text: string, sentAs: SchemaType): Lookalike | undefined {
  const offset = tokensOf(text).next().value?.start ?? 0;
  const start = text.slice(offset, offset + START_LENGTH);
  if (JSON_START.test(start)) return jsonLookalikeOf(text, sentAs);
  if (PROTOBUF_START.test(start)) return sentAs === 'PROTOBUF' ? undefined : schemaOf('PROTOBUF');
  if (AVRO_IDL_START.test(start)) {
    const fix = 'Convert it with `avro-tools idl2schemata`, and send the result as AVRO.';
    return { name: 'Avro IDL', fix };
  }
  if (!YAML_START.test(text.replace(/^[ \t]*#.*/gm, '').trimStart())) return undefined;
  const fix = 'Send it as JSON. `contracts push` converts a JSON Schema that is written as YAML.';
  return { name: 'YAML', fix };
}

function jsonLookalikeOf(text: string, sentAs: SchemaType): Lookalike | undefined {
  const top = parseLeniently(text);
  if (sentAs !== 'PROTOBUF') {
    // Each of the two ignores the other's keywords, so only `type` rules one out.
    if (sentAs === 'JSON') return isNamedAvroType(top) ? schemaOf('AVRO') : undefined;
    const isObject = top.type === 'object' || top.type === undefined;
    return isObject && jsonSchemaTypeOf(top) === 'JSON' ? schemaOf('JSON') : undefined;
  }
  if (typeof top.schema === 'string') {
    const fix = 'Send it with the header "Content-Type: application/json".';
    return { name: 'a JSON request with the schema inside', fix };
  }
  const isAvroUnion = Array.isArray(top) || text.trimStart().startsWith('"');
  const type = isAvroUnion ? 'AVRO' : top.type === 'object' ? 'JSON' : jsonSchemaTypeOf(top);
  if (type !== undefined) return schemaOf(type);
  return { name: 'Avro or JSON Schema', fix: 'Set schemaType to AVRO or JSON.' };
}

function schemaOf(type: SchemaType): Lookalike {
  const fix = `Set schemaType to ${type}. For a file sent as it is, add ?schemaType=${type} to the URL.`;
  return { name: NAMES[type], fix };
}

/** Which kind of schema a JSON document is, by its top members. Other JSON files are neither. */
export function jsonSchemaTypeOf(top: Record<string, unknown>): 'AVRO' | 'JSON' | undefined {
  const { $schema, type, properties, $defs, definitions, swagger } = top;
  if (typeof $schema === 'string') {
    // The second is the meta-schema of Iglu's self-describing schemas.
    const isMetaSchema = /\/\/json-schema\.org\/|\.self-desc\/schema\/jsonschema\//.test($schema);
    return isMetaSchema ? 'JSON' : undefined;
  }
  if (isNamedAvroType(top)) return 'AVRO';
  const hasSchemas = (type === 'object' && properties) || $defs || (definitions && !swagger);
  return hasSchemas ? 'JSON' : undefined;
}

function isNamedAvroType({ type, name }: Record<string, unknown>): boolean {
  return typeof name === 'string' && (type === 'record' || type === 'enum' || type === 'fixed');
}

/** The members of a text that need not be valid JSON: judging it is the compiler's job. */
export function parseLeniently(text: string): Record<string, unknown> {
  try {
    return Object(parse(text)) as Record<string, unknown>;
  } catch (error) {
    if (error instanceof RangeError) return {};
    throw error;
  }
}
