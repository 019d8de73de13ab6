import { describe, expect, it } from '@jest/globals';
import type { SchemaType } from '../types.js';
import { readSchemaText } from './read.js';

const SYNTAX = 'syntax = "proto3";';
const RECORD = '{"type": "record", "name": "A", "fields": []}';
const OBJECT = '{"type": "object", "properties": {}}';

describe('a file that lost its line breaks', () => {
  it.each<[SchemaType, string]>([
    ['PROTOBUF', `// Orders\n${SYNTAX}\nmessage A {}\n`],
    ['PROTOBUF', `${SYNTAX}\n// An order\nmessage A {}\n`],
    ['PROTOBUF', `${SYNTAX}\nmessage A {}\n/* x */ // Kinds\nenum B {\n  C = 0;\n}\n`],
    ['PROTOBUF', `${SYNTAX}\nmessage A {\n  int32 a = 1; // Count\n}\n`],
    ['PROTOBUF', `${SYNTAX}\nmessage A {}\n// For Go\noption go_package = "a";\n`],
    ['AVRO', `// Orders\n${RECORD}\n`],
    ['AVRO', '[\n  "null", // None\n  "int"\n]\n'],
  ])('is refused, and the whole one is not: %s %j', (type, text) => {
    expect(readSchemaText(Buffer.from(text), type).errors).toEqual([]);
    expect(readSchemaText(Buffer.from(text.replaceAll('\n', '')), type).errors).toMatchObject([
      { fix: expect.stringContaining('--data-binary'), line: 1 },
    ]);
  });

  it.each([
    `${SYNTAX} message A {} // The message of an order`,
    `${SYNTAX} option go_package = "https://a"; message A {}`,
    `${SYNTAX} /* // */ message A {}`,
    `// a\r// b\r\r\n${SYNTAX}`,
  ])('is told from %j', (text) => {
    expect(readSchemaText(text, 'PROTOBUF').errors).toEqual([]);
  });

  it('is refused where only some lines end in a carriage return', () => {
    expect(
      readSchemaText(`${SYNTAX}\n// An order\rmessage A {}\n`, 'PROTOBUF').errors,
    ).toMatchObject([{ message: expect.stringContaining('carriage return'), line: 2 }]);
  });
});

describe('a text of another format', () => {
  it.each<[SchemaType, string, string]>([
    ['PROTOBUF', RECORD, 'like Avro,'],
    ['PROTOBUF', `// Orders\n[${RECORD}]`, 'like Avro,'],
    ['PROTOBUF', '"string"', 'like Avro,'],
    ['PROTOBUF', OBJECT, 'like JSON Schema'],
    ['PROTOBUF', '{"type": "string"}', 'like Avro or JSON Schema'],
    ['PROTOBUF', '{"schema": "message A {}"}', 'like a JSON request'],
    ['PROTOBUF', '@namespace("a")\nprotocol P {}', 'like Avro IDL'],
    ['JSON', '# Orders\ntype: object\n', 'like YAML'],
    ['JSON', RECORD, 'like Avro,'],
    ['AVRO', OBJECT, 'like JSON Schema'],
    ['AVRO', SYNTAX, 'like Protobuf'],
  ])('is named when sent as %s: %j', (type, text, words) => {
    expect(readSchemaText(text, type).errors).toMatchObject([
      { message: expect.stringContaining(words) },
    ]);
  });

  it.each<[SchemaType, string]>([
    ['AVRO', '{"$schema": "http://json-schema.org/draft-07/schema#", "type": "string"}'],
    ['JSON', '{"name": "A", "type": "object"}'],
    ['PROTOBUF', 'CgdhLnByb3RvIgMKAUE='],
  ])('is not seen in %s %j', (type, text) => {
    expect(readSchemaText(text, type).errors).toEqual([]);
  });
});
