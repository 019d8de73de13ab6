import { allImportsOf, type Source } from '../json/compile.js';
import { expectKind, invalid, quote, SchemaError, withArticle } from '../json/errors.js';
import { parseJson } from '../json/parse.js';
import { BY_VALUE, printJson, sortedByKey } from '../json/print.js';
import { type Json, type JsonArray, type JsonObject, textOf } from '../json/value.js';
import {
  aliasesOf,
  defaultSymbolOf,
  FIELD_KEYS,
  orderOf,
  propertiesOf,
  required,
  simpleNameOf,
  sizeOf,
  symbolsOf,
  TYPE_KEYS,
  typeNameOf,
} from './attributes.js';
import {
  type AvroDocument,
  type AvroType,
  type Field,
  isPrimitiveName,
  type Named,
  type NamedType,
  nameOf,
  type RecordType,
  type Reference,
  undefinedType,
} from './model.js';

const MAX_REPORTED_NAMES = 100;

interface Scope {
  namespace: string;
  owner: string;
}

/** Reads a schema with all that it imports, by the rules of Apache Avro's Java parser. */
export function loadAvro(source: Source): AvroDocument {
  const definitions = new Map<string, NamedType>();
  const files = new Map(allImportsOf(source).map(({ target }) => [target.text, target.path]));
  const imported = [...files].map(([text, path]) => parseAvro(text, path, definitions));
  const document = parseAvro(source.text, source.path, definitions);
  const missing = [...imported, document].flatMap(undefinedReferences);
  if (missing.length === 0) return document;
  throw new SchemaError(missing.slice(0, MAX_REPORTED_NAMES).map(undefinedType));
}

/** Reads one file, and adds the types that it defines to `definitions`. */
export function parseAvro(
  text: string,
  path: string,
  definitions = new Map<string, NamedType>(),
): AvroDocument {
  const parser = new Parser(definitions);
  const root = parser.type(parseJson(text, path, { comments: true }), { namespace: '', owner: '' });
  return { root, defined: parser.defined, references: parser.references };
}

/** The first use of each name that nothing defines. */
export function undefinedReferences({ references }: AvroDocument): Reference[] {
  const missing = new Map<string, Reference>();
  for (const reference of references) {
    const { fullName, definitions } = reference;
    if (!definitions.has(fullName) && !missing.has(fullName)) missing.set(fullName, reference);
  }
  return [...missing.values()];
}

class Parser {
  readonly defined: NamedType[] = [];
  readonly references: Reference[] = [];

  constructor(private readonly definitions: Map<string, NamedType>) {}

  type(json: Json, scope: Scope): AvroType {
    if (json.kind === 'string') return this.byName(json.value, json, scope);
    if (json.kind === 'array') return this.union(json, scope);
    if (json.kind === 'object') return this.complex(json, scope);
    throw invalid(
      json,
      `${withArticle(json.kind)} is not a type`,
      'Write a name in quotes, such as "null", an object with a "type", or an array for a union.',
    );
  }

  private byName(name: string, source: Json, { namespace, owner }: Scope): AvroType {
    if (isPrimitiveName(name)) {
      const properties = source.kind === 'object' ? propertiesOf(source, TYPE_KEYS) : [];
      return { kind: name, source, owner, properties };
    }
    const { definitions } = this;
    const qualified = name.includes('.') ? name : nameOf(name, namespace).fullName;
    const fullName = !definitions.has(qualified) && definitions.has(name) ? name : qualified;
    const reference: Reference = { kind: 'reference', source, owner, fullName, definitions };
    this.references.push(reference);
    return reference;
  }

  private union(source: JsonArray, scope: Scope): AvroType {
    const seen = new Set<string>();
    const branches = source.items.map((item) => {
      const branch = this.type(item, scope);
      if (branch.kind === 'union') {
        throw invalid(item, 'a union holds another union', 'List all the branches in one.');
      }
      const name = 'fullName' in branch ? branch.fullName : branch.kind;
      if (seen.has(name)) throw invalid(item, `the union has ${quote(name)} twice`, 'Remove one.');
      seen.add(name);
      return branch;
    });
    return { kind: 'union', source, owner: scope.owner, branches };
  }

  private complex(source: JsonObject, scope: Scope): AvroType {
    const kind = expectKind(required(source, 'type', 'schema'), 'string').value;
    switch (kind) {
      case 'record':
      case 'error':
        return this.record(source, kind === 'error', scope);
      case 'enum': {
        const head = headOf(source, kind, scope, [...TYPE_KEYS, 'default']);
        const symbols = symbolsOf(source);
        return this.define({ ...head, kind, symbols, default: defaultSymbolOf(source, symbols) });
      }
      case 'fixed':
        return this.define({ ...headOf(source, kind, scope), kind, size: sizeOf(source) });
      case 'array':
      case 'map': {
        const inner = required(source, kind === 'array' ? 'items' : 'values', kind);
        const properties = propertiesOf(source, TYPE_KEYS);
        return { kind, source, owner: scope.owner, element: this.type(inner, scope), properties };
      }
      default:
        return this.byName(kind, source, scope);
    }
  }

  private record(source: JsonObject, isError: boolean, scope: Scope): RecordType {
    const fields = new Map<string, Field>();
    const record: RecordType = {
      ...headOf(source, 'record', scope),
      kind: 'record',
      isError,
      fields,
    };
    this.define(record);
    for (const item of expectKind(required(source, 'fields', 'record'), 'array').items) {
      const field = this.field(expectKind(item, 'object'), record);
      if (fields.has(field.name)) {
        throw invalid(item, `the field ${quote(field.name)} is declared twice`, 'Rename one.');
      }
      fields.set(field.name, field);
    }
    return record;
  }

  private field(source: JsonObject, { namespace, fullName }: RecordType): Field {
    const name = simpleNameOf(required(source, 'name', 'field'));
    const written = required(source, 'type', 'field');
    return {
      source,
      name,
      type: this.type(written, { namespace, owner: `${fullName}.${name}` }),
      doc: textOf(source.members.get('doc')),
      default: source.members.get('default'),
      order: orderOf(source),
      aliases: aliasesOf(source),
      properties: propertiesOf(source, FIELD_KEYS),
    };
  }

  private define(type: NamedType): NamedType {
    const earlier = this.definitions.get(type.fullName);
    if (earlier && isRepetition(earlier, type)) return earlier;
    if (earlier) {
      const { path, line } = earlier.source.place;
      const problem = `${quote(type.fullName)} is already defined, on line ${line} of ${quote(path)}`;
      throw invalid(type.source, problem, 'Define it once, and use its name elsewhere.');
    }
    this.definitions.set(type.fullName, type);
    this.defined.push(type);
    return type;
  }
}

function headOf(source: JsonObject, kind: string, scope: Scope, reserved = TYPE_KEYS): Named {
  const name = typeNameOf(source, kind, scope.namespace);
  return {
    ...name,
    source,
    owner: scope.owner,
    doc: textOf(source.members.get('doc')),
    aliases: aliasesOf(source).map((alias) => nameOf(alias, name.namespace)),
    properties: propertiesOf(source, reserved),
  };
}

/** Apache Avro lets an enum or a fixed be defined again in the same way, but never a record. */
function isRepetition(earlier: NamedType, later: NamedType): boolean {
  return later.kind !== 'record' && shapeOf(earlier) === shapeOf(later);
}

function shapeOf(type: NamedType): string {
  const content =
    type.kind === 'enum' ? [...type.symbols.keys()] : type.kind === 'fixed' && type.size;
  const properties = sortedByKey(type.properties).map(([key, value]) => [
    key,
    printJson(value, BY_VALUE),
  ]);
  return JSON.stringify([content, properties]);
}
