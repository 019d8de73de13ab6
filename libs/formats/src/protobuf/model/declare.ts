import type {
  DescriptorProto,
  EnumDescriptorProto,
  FieldDescriptorProto,
  NumberRange,
} from '../descriptor.js';
import { extensionValue, inherit } from './features.js';
import { STEP } from './places.js';
import { mergeRanges, type Range } from './ranges.js';
import type { Cardinality, Element, Enum, Field, FileModel, Message } from './types.js';

/** Where `(pb.enumvalue.json).string` lies in an enum value's options. */
const JSON_NAME_OPTION = [998, 1];

/** What a declaration is directly inside of. */
interface Scope {
  file: FileModel;
  parent?: Message;
}

/** Fills the file with its messages, enums and extensions. Their fields have no `type` yet. */
export function declareAll(file: FileModel): void {
  const { messageType, enumType, extension } = file.descriptor;
  declareMembers({ file }, messageType, enumType, extension);
}

export function elementIn(
  file: FileModel,
  outer: Element | undefined,
  name: string,
  step: string,
): Element {
  const localName = outer ? `${outer.localName}.${name}` : name;
  const fullName = file.package ? `${file.package}.${localName}` : localName;
  return { file, at: outer ? `${outer.at}.${step}` : step, name, localName, fullName };
}

function declareMembers(
  scope: Scope,
  messages: DescriptorProto[],
  enums: EnumDescriptorProto[],
  extensions: FieldDescriptorProto[],
): (Message | Enum)[] {
  const steps = scope.parent ? STEP.message : STEP.file;
  extensions.forEach((descriptor, index) => {
    const extension = declareField(scope, descriptor, `${steps.extension}.${index}`);
    scope.file.extensions.set(extension.localName, extension);
  });
  return [
    ...messages.map((each, index) => declareMessage(scope, each, `${steps.message}.${index}`)),
    ...enums.map((each, index) => declareEnum(scope, each, `${steps.enum}.${index}`)),
  ];
}

function declareMessage({ file, parent }: Scope, source: DescriptorProto, step: string): Message {
  const message: Message = Object.assign(elementIn(file, parent, source.name, step), {
    kind: 'message' as const,
    parent,
    features: inherit((parent ?? file).features, source.options?.features),
    fields: new Map<number, Field>(),
    oneofs: new Map<string, Field[]>(),
    nested: [],
    reserved: { numbers: halfOpen(source.reservedRange), names: new Set(source.reservedName) },
    extensionRanges: halfOpen(source.extensionRange),
    hasDescriptorAccessor: !source.options?.noStandardDescriptorAccessor,
    isMapEntry: source.options?.mapEntry ?? false,
  });
  file.messages.set(message.localName, message);
  const inside = { file, parent: message };
  source.field.forEach((descriptor, index) => {
    const field = declareField(inside, descriptor, `${STEP.message.field}.${index}`);
    message.fields.set(field.number, field);
    const oneof = descriptor.proto3Optional
      ? undefined
      : source.oneofDecl[descriptor.oneofIndex ?? -1];
    if (oneof) joinOneof(message, oneof.name, field);
  });
  message.nested = declareMembers(inside, source.nestedType, source.enumType, source.extension);
  return message;
}

function joinOneof({ oneofs }: Message, name: string, field: Field): void {
  const members = oneofs.get(name) ?? [];
  oneofs.set(name, members);
  members.push(field);
  field.oneof = name;
}

function declareField({ file, parent }: Scope, source: FieldDescriptorProto, step: string): Field {
  const features = inherit((parent ?? file).features, source.options?.features);
  return Object.assign(elementIn(file, parent, source.name, step), {
    number: source.number,
    owner: source.extendee?.slice(1) ?? parent?.fullName ?? '',
    parent,
    isExtension: source.extendee !== undefined,
    descriptor: source,
    features,
    kind: source.type.slice('TYPE_'.length).toLowerCase(),
    type: undefined,
    cardinality: cardinalityOf(source, features.fieldPresence),
    oneof: undefined,
  });
}

function cardinalityOf(field: FieldDescriptorProto, presence: string): Cardinality {
  if (field.label === 'LABEL_REPEATED') return 'repeated';
  if (field.label === 'LABEL_REQUIRED' || presence === 'LEGACY_REQUIRED') return 'required';
  const alwaysExplicit =
    field.type === 'TYPE_MESSAGE' || field.extendee !== undefined || field.oneofIndex !== undefined;
  return alwaysExplicit || presence === 'EXPLICIT' ? 'explicit' : 'implicit';
}

function declareEnum({ file, parent }: Scope, source: EnumDescriptorProto, step: string): Enum {
  const declared: Enum = Object.assign(elementIn(file, parent, source.name, step), {
    kind: 'enum' as const,
    parent,
    features: inherit((parent ?? file).features, source.options?.features),
    values: new Map(),
    reserved: {
      numbers: mergeRanges(source.reservedRange.map(({ start, end }) => [start, end])),
      names: new Set(source.reservedName),
    },
  });
  source.value.forEach(({ name, number, options }, index) => {
    const element = elementIn(file, declared, name, `${STEP.enum.value}.${index}`);
    const value = declared.values.get(number) ?? {
      ...element,
      number,
      parent: declared,
      names: [],
    };
    const jsonName = extensionValue(options?.extensions, JSON_NAME_OPTION)?.toString();
    value.names.push({ file, at: element.at, name, jsonName });
    declared.values.set(number, value);
  });
  file.enums.set(declared.localName, declared);
  return declared;
}

function halfOpen(ranges: NumberRange[]): Range[] {
  return mergeRanges(ranges.map(({ start, end }) => [start, end - 1]));
}
