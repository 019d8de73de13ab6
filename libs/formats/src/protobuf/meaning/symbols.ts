import type { Schema } from '../../types.js';
import { isWellKnown } from '../built-ins.js';
import {
  builtInDescriptor,
  descriptorOf,
  type DescriptorProto,
  type EnumDescriptorProto,
  type FieldDescriptorProto,
  type FileDescriptorProto,
} from '../descriptor.js';
import { parentOf, qualify } from '../syntax/names.js';

/** Full names have their leading dot. */
export interface Declared {
  fullName: string;
  file: FileDescriptorProto;
  message?: DescriptorProto;
  enum?: EnumDescriptorProto;
  field?: FieldDescriptorProto;
  isPackage?: boolean;
}

/** By full name; an extension is also under `.extendee#number`. */
type Index = Map<string, Declared>;

const indexes = new WeakMap<FileDescriptorProto, Index>();

/** The names that a file can use. Imports are read only when a lookup gets as far as them. */
export class Symbols {
  private readonly found = new Map<string, Declared | undefined>();

  constructor(
    readonly file: FileDescriptorProto,
    readonly imports: Schema['imports'],
  ) {}

  find(fullName: string): Declared | undefined {
    if (!this.found.has(fullName)) this.found.set(fullName, this.search(fullName));
    return this.found.get(fullName);
  }

  extension(extendee: string, number: number): Declared | undefined {
    return this.find(`${extendee}#${number}`);
  }

  /** The type that `name` means inside `scope`. The innermost scope is searched first. */
  resolveType(name: string, scope: string): Declared | undefined {
    if (name.startsWith('.')) return this.find(name);
    const isFit = (found: Declared): unknown =>
      found.message ?? found.enum ?? (found.isPackage && name.includes('.'));
    const home = this.scopeDeclaring(name, scope, isFit);
    return home === undefined ? undefined : this.find(qualify(home, name));
  }

  /** The innermost scope, from `scope` outwards, that declares the first part of `name`. */
  scopeDeclaring(
    name: string,
    scope: string,
    isFit: (found: Declared) => unknown = () => true,
  ): string | undefined {
    const found = this.find(qualify(scope, name.split('.', 1)[0]));
    if (found && isFit(found)) return scope;
    return scope ? this.scopeDeclaring(name, parentOf(scope), isFit) : undefined;
  }

  private search(key: string): Declared | undefined {
    const files = new Map([[this.file, this.imports]]);
    const names = new Set<string>();
    for (const [file, imports] of files) {
      const found = indexOf(file).get(key);
      if (found) return found;
      for (const name of [...file.dependency, ...file.optionDependency]) {
        if (names.has(name)) continue;
        names.add(name);
        const target = isWellKnown(name) ? undefined : imports.find((i) => i.name === name)?.target;
        const imported = target ? descriptorOf(target) : builtInDescriptor(name);
        if (imported) files.set(imported, target?.imports ?? []);
      }
    }
    return undefined;
  }
}

/** The types of options are known to every file, whether it imports them or not. */
export function optionType(fullName: string): Declared | undefined {
  const file = builtInDescriptor('google/protobuf/descriptor.proto');
  return file && indexOf(file).get(fullName);
}

export function* declarationsOf(file: FileDescriptorProto): Generator<Declared> {
  const scope = qualify('', file.package);
  for (let fullName = scope; fullName; fullName = parentOf(fullName)) {
    yield { fullName, file, isPackage: true };
  }
  yield* declarationsIn(file, scope, { ...file, nestedType: file.messageType, field: [] });
  for (const service of file.service) {
    const fullName = qualify(scope, service.name);
    yield { fullName, file };
    for (const { name } of service.method) yield { fullName: qualify(fullName, name), file };
  }
}

function* declarationsIn(
  file: FileDescriptorProto,
  scope: string,
  parent: Pick<DescriptorProto, 'nestedType' | 'enumType' | 'field' | 'extension'>,
): Generator<Declared> {
  for (const field of [...parent.field, ...parent.extension]) {
    yield { fullName: qualify(scope, field.name), file, field };
  }
  for (const message of parent.nestedType) {
    const fullName = qualify(scope, message.name);
    yield { fullName, file, message };
    for (const { name } of message.oneofDecl) yield { fullName: qualify(fullName, name), file };
    yield* declarationsIn(file, fullName, message);
  }
  for (const each of parent.enumType) {
    yield { fullName: qualify(scope, each.name), file, enum: each };
    for (const { name } of each.value) yield { fullName: qualify(scope, name), file };
  }
}

function indexOf(file: FileDescriptorProto): Index {
  let index = indexes.get(file);
  if (index) return index;
  indexes.set(file, (index = new Map<string, Declared>()));
  for (const declared of declarationsOf(file)) {
    const { fullName, field } = declared;
    index.set(fullName, declared);
    if (field?.extendee) index.set(`${field.extendee}#${field.number}`, declared);
  }
  return index;
}
