import { logicalNameOf } from '../avro/logical-types.js';
import { type AvroType, resolve } from '../avro/model.js';
import { loadAvro } from '../avro/parser.js';
import { Document } from '../json-schema/documents.js';
import { itemsOf, memberOf, pointerOf, positionOf } from '../json/value.js';
import { modelOf, placeOf } from '../protobuf/model/index.js';
import type { Element, Field } from '../protobuf/model/types.js';
import type { Schema } from '../types.js';

/** A place where a file itself, and not one that it imports, names a type. */
export interface TypeUse {
  type: string;
  /** The field or method, by a name that outlasts edits elsewhere. */
  user: string;
  line?: number;
  column?: number;
}

export function typeUsesOf(schema: Schema): TypeUse[] {
  if (schema.schemaType === 'PROTOBUF') return protobufUses(schema);
  return schema.schemaType === 'AVRO' ? avroUses(schema) : jsonSchemaUses(schema);
}

function protobufUses(schema: Schema): TypeUse[] {
  const { messages, extensions, services } = modelOf(schema);
  const typesOf = ({ type, kind }: Field): string[] =>
    type?.kind === 'message' && type.isMapEntry
      ? [...type.fields.values()].flatMap(typesOf)
      : [type?.fullName ?? kind];
  const uses = (element: Element, types: string[]): TypeUse[] => {
    const { line, column } = placeOf(element);
    return [...new Set(types)].map((type) => ({ type, user: element.localName, line, column }));
  };
  const fields = [...messages.values()].flatMap((m) =>
    m.isMapEntry ? [] : [...m.fields.values()],
  );
  const methods = [...services.values()].flatMap((service) => [...service.methods.values()]);
  return [
    ...[...fields, ...extensions.values()].flatMap((field) => uses(field, typesOf(field))),
    ...methods.flatMap((method) =>
      uses(method, [method.request.fullName, method.response.fullName]),
    ),
  ];
}

/** A type counts by its kind, by its full name, and by its logical type. */
function avroUses(schema: Schema): TypeUse[] {
  const uses = (written: AvroType): TypeUse[] => {
    const type = resolve(written);
    if (type.kind === 'union') return type.branches.flatMap(uses);
    const names = [type.kind, 'fullName' in type ? type.fullName : undefined, logicalNameOf(type)];
    const place = { user: written.owner || '#', ...positionOf(written.source) };
    const own = names
      .filter((name) => name !== undefined)
      .map((name) => ({ type: name, ...place }));
    return 'element' in type ? [...own, ...uses(type.element)] : own;
  };
  const { root, defined } = loadAvro(schema);
  const fields = defined.flatMap((type) =>
    type.kind === 'record' ? [...type.fields.values()] : [],
  );
  return [root, ...fields.map(({ type }) => type)].flatMap(uses);
}

/** A schema counts by its `type`, its `format` and its `$ref`. */
function jsonSchemaUses({ text, path }: Schema): TypeUse[] {
  return new Document(text, path).schemas().flatMap((schema) => {
    const values = ['type', 'format', '$ref'].flatMap((key) => memberOf(schema, key) ?? []);
    // Making a property nullable, or reordering a union, brings in no type.
    const user = pointerOf(schema).replace(/\/(?:all|any|one)Of\/\d+/g, '');
    return values
      .flatMap((value) => [value, ...itemsOf(value)])
      .flatMap((name) =>
        name.kind === 'string' ? { type: name.value, user, ...positionOf(name) } : [],
      );
  });
}
