import { isDeepStrictEqual } from 'node:util';
import type { DeclaredName, Redefinition, Schema } from '../types.js';
import { descriptorOf, type DescriptorProto } from './descriptor.js';
import {
  declarationsIn,
  isExtension,
  isService,
  labelOf,
  modelOf,
  placeOf,
  shapeOf,
  type Anchor,
  type Declaration,
  type Field,
  type FileModel,
} from './model/index.js';
import { inCharacters } from './compiler/columns.js';
import { listed, rangeText } from './breaking/notes.js';
import { FILE_FIELD, nameIn, wireFields, type WireField } from './wire.js';

const ENUM_VALUE_FIELD = 2;

/** A name that no other file of a tree may have. An enum's values lie beside it, not inside it. */
interface Taken {
  anchor: Anchor;
  declaration: Declaration;
  isValue: boolean;
}

function takenBy(file: FileModel): Map<string, Taken> {
  const taken = new Map<string, Taken>();
  for (const [name, declaration] of declarationsIn(file)) {
    taken.set(name, { anchor: declaration, declaration, isValue: false });
    const values = 'values' in declaration ? [...declaration.values.values()] : [];
    for (const anchor of values.flatMap(({ names }) => names)) {
      const fullName = file.package ? `${file.package}.${anchor.name}` : anchor.name;
      taken.set(fullName, { anchor, declaration, isValue: true });
    }
  }
  return taken;
}

/** From the descriptor alone, so that a caller may leave the imports out. */
export function declaredNames({ artifact }: Schema): DeclaredName[] {
  const among = (fields: WireField[], number: number): Buffer[] =>
    fields.filter((field) => field.number === number).map(({ value }) => value);
  const file = wireFields(artifact);
  const [scope] = among(file, FILE_FIELD.package);
  const prefix = scope ? `${scope.toString()}.` : '';
  const named = (kind: DeclaredName['kind'], items: Buffer[]): DeclaredName[] =>
    items.map((item) => ({ kind, name: prefix + nameIn(item) }));
  const enums = among(file, FILE_FIELD.enumType);
  return [
    ...named('message', among(file, FILE_FIELD.messageType)),
    ...named('enum', enums),
    ...named('service', among(file, FILE_FIELD.service)),
    ...named('extension', among(file, FILE_FIELD.extension)),
    ...enums.flatMap((one) => named('value', among(wireFields(one), ENUM_VALUE_FIELD))),
  ];
}

export function redefinitions(schema: Schema, other: Schema): Redefinition[] {
  const theirs = takenBy(modelOf(other));
  const found = [...takenBy(modelOf(schema))].flatMap(([name, here]) => {
    const there = theirs.get(name);
    const message = there && differenceBetween(here, there);
    if (message === undefined) return [];
    return [{ rule: 'TYPE_REDEFINED', breaks: [], name, message, ...placeOf(here.anchor) }];
  });
  return inCharacters(found, schema);
}

function differenceBetween(here: Taken, there: Taken): string | undefined {
  const [what, whatThere] = [here, there].map(({ declaration, isValue }) =>
    isValue ? `a value of ${labelOf(declaration)}` : `the ${labelOf(declaration)}`,
  );
  if (what !== whatThere) return `Here it is ${what}, and there ${whatThere}.`;
  // The values of one enum are compared with that enum.
  if (here.isValue) return undefined;
  const [own, other] = [statementsOf(here.declaration), statementsOf(there.declaration)];
  const only = (where: string, statements: string[], others: string[]): string[] => {
    const shared = new Set(others);
    const rest = statements.filter((each) => !shared.has(each)).map((each) => `\`${each}\``);
    return rest.length === 0 ? [] : [`Only ${where}: ${listed(rest)}.`];
  };
  return [...only('here', own, other), ...only('there', other, own)].join(' ') || undefined;
}

/** All in a declaration that bears on data, much as it is written. */
function statementsOf(declaration: Declaration): string[] {
  if (isExtension(declaration)) return [`${fieldText(declaration)} of ${declaration.owner}`];
  if (isService(declaration)) {
    return Array.from(declaration.methods.values(), ({ name, descriptor, request, response }) => {
      const [sent, received] = [descriptor.clientStreaming, descriptor.serverStreaming].map(
        (streams) => (streams ? 'stream ' : ''),
      );
      return `rpc ${name}(${sent}${request.fullName}) returns (${received}${response.fullName})`;
    });
  }
  const { numbers, names } = declaration.reserved;
  const reserved = [...numbers.map(rangeText), ...names].map((each) => `reserved ${each}`);
  if (declaration.kind === 'enum') {
    const values = [...declaration.values.values()];
    return [
      ...values.flatMap((v) => v.names.map(({ name }) => `${name} = ${v.number}`)),
      ...reserved,
    ];
  }
  const nested = declaration.nested
    .filter((type) => type.kind === 'enum' || !type.isMapEntry)
    .flatMap((type) => [
      `${type.kind} ${type.name}`,
      ...statementsOf(type).map((each) => `${type.name} { ${each} }`),
    ]);
  return [...Array.from(declaration.fields.values(), fieldText), ...nested, ...reserved];
}

function fieldText(field: Field): string {
  const { name, number, cardinality, oneof, descriptor, type } = field;
  const isOptional = cardinality === 'explicit' && !oneof && type?.kind !== 'message';
  const label = cardinality === 'required' ? 'required ' : isOptional ? 'optional ' : '';
  const usualJsonName = name.replace(/_+(.?)/g, (_, letter: string) => letter.toUpperCase());
  const { defaultValue, jsonName = usualJsonName } = descriptor;
  return [
    `${label}${shapeOf(field)} ${name} = ${number}`,
    ...(defaultValue === undefined ? [] : [`[default = ${defaultValue}]`]),
    ...(jsonName === usualJsonName ? [] : [`[json_name = "${jsonName}"]`]),
    ...(oneof ? [`in oneof ${oneof}`] : []),
  ].join(' ');
}

/** New fields, nested types and RPCs can neither clash with another file's names nor hide them. */
export function onlyAddsMembers(before: Schema, after: Schema): boolean {
  const [earlier, later] = [descriptorOf(before), descriptorOf(after)];
  const withoutAdditions = {
    ...later,
    messageType: later.messageType.map((each, n) =>
      withoutNewMembers(each, earlier.messageType[n]),
    ),
    service: later.service.map((each, n) => ({
      ...each,
      method: among(each.method, earlier.service[n]?.method),
    })),
  };
  return isDeepStrictEqual(withoutAdditions, { ...earlier });
}

function withoutNewMembers(message: DescriptorProto, earlier?: DescriptorProto): DescriptorProto {
  // Another file may set this message as an option, and would lack a required field.
  if (!earlier || message.field.some(isRequired)) return message;
  return {
    ...message,
    field: among(message.field, earlier.field),
    oneofDecl: among(message.oneofDecl, earlier.oneofDecl),
    enumType: among(message.enumType, earlier.enumType),
    nestedType: among(message.nestedType, earlier.nestedType).map((each, n) =>
      withoutNewMembers(each, earlier.nestedType[n]),
    ),
  };
}

function isRequired({ label, options }: DescriptorProto['field'][number]): boolean {
  return label === 'LABEL_REQUIRED' || options?.features?.fieldPresence === 'LEGACY_REQUIRED';
}

function among<Item extends { name: string }>(items: Item[], others: Item[] = []): Item[] {
  const names = new Set(others.map(({ name }) => name));
  return items.filter(({ name }) => names.has(name));
}
