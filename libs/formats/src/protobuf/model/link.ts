import type { ServiceDescriptorProto } from '../descriptor.js';
import { elementIn } from './declare.js';
import { STEP } from './places.js';
import type { Enum, Field, FileModel, Message, Method } from './types.js';

type Resolve = (typeName: string) => Message | Enum;

/** Points every field and method of the file at the definition of its type. */
export function link(file: FileModel): void {
  const resolve = resolverFor(file);
  for (const field of fieldsOf(file)) {
    const { typeName } = field.descriptor;
    if (typeName !== undefined) linkField(field, resolve(typeName));
  }
  file.descriptor.service.forEach((source, index) => declareService(file, source, index, resolve));
}

/** Every field that the file declares, extensions included. */
export function fieldsOf({ messages, extensions }: FileModel): Field[] {
  const fields = [...messages.values()].flatMap((message) => [...message.fields.values()]);
  return [...fields, ...extensions.values()];
}

export function methodsOf({ services }: FileModel): Method[] {
  return [...services.values()].flatMap(({ methods }) => [...methods.values()]);
}

/** The files, and all that they pass on with `import public`. */
export function withPublicImports(files: readonly FileModel[]): Set<FileModel> {
  const visible = new Set(files);
  for (const { imports } of visible) {
    for (const { isPublic, target } of imports) if (isPublic) visible.add(target);
  }
  return visible;
}

/** The type of that full name, if this very file declares it. */
export function typeIn(file: FileModel, fullName: string): Message | Enum | undefined {
  const prefix = file.package ? `${file.package}.` : '';
  if (!fullName.startsWith(prefix)) return undefined;
  const localName = fullName.slice(prefix.length);
  return file.messages.get(localName) ?? file.enums.get(localName);
}

function resolverFor(file: FileModel): Resolve {
  const visible = withPublicImports([file, ...file.imports.map(({ target }) => target)]);
  const resolved = new Map<string, Message | Enum>();
  const search = (fullName: string): Message | Enum => {
    for (const candidate of visible) {
      const type = typeIn(candidate, fullName);
      if (type) return type;
    }
    throw new Error(`"${file.path}" uses ${fullName}, which none of its imports declares.`);
  };
  return (typeName) => {
    const type = resolved.get(typeName) ?? search(typeName.slice(1));
    resolved.set(typeName, type);
    return type;
  };
}

function linkField(field: Field, type: Message | Enum): void {
  field.type = type;
  if (type.kind === 'enum') return;
  if (type.isMapEntry) {
    field.cardinality = 'map';
    type.declaredBy = field;
  } else if (field.kind === 'group') {
    if (!field.isExtension) type.declaredBy = field;
  } else if (field.features.messageEncoding === 'DELIMITED' && !field.parent?.isMapEntry) {
    field.kind = 'group';
  }
}

function declareService(
  file: FileModel,
  source: ServiceDescriptorProto,
  index: number,
  resolve: Resolve,
): void {
  const service = elementIn(file, undefined, source.name, `${STEP.file.service}.${index}`);
  const methods = source.method.map((descriptor, position): Method => ({
    ...elementIn(file, service, descriptor.name, `${STEP.service.method}.${position}`),
    descriptor,
    request: resolve(descriptor.inputType) as Message,
    response: resolve(descriptor.outputType) as Message,
  }));
  const byName = new Map(methods.map((method) => [method.name, method]));
  file.services.set(service.name, { ...service, methods: byName });
}
