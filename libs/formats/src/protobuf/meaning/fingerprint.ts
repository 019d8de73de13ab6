// Fingerprints are stored. Whatever changes a value that this file gives breaks every lookup.
import { sha256 } from '../../digest.js';
import { isBuiltIn } from '../built-ins.js';
import { sortedBy } from '../collections.js';
import type {
  DescriptorProto,
  EnumDescriptorProto,
  FieldDescriptorProto,
  NumberRange,
  Options,
  ServiceDescriptorProto,
  SymbolVisibility,
} from '../descriptor.js';
import { qualify } from '../syntax/names.js';
import { customJsonName, defaultLiteral, writtenOneof } from './fields.js';
import { type Owner, type Setting, settingsOf } from './settings.js';
import type { Symbols } from './symbols.js';

type Parent = Pick<DescriptorProto, 'nestedType' | 'enumType' | 'field' | 'extension'>;

/** The same for every form of one schema. The order of messages counts, as records index into it. */
export function fingerprintOf(symbols: Symbols): string {
  return sha256(JSON.stringify(new Meaning(symbols).file()));
}

class Meaning {
  constructor(private readonly symbols: Symbols) {}

  file(): unknown {
    const { file } = this.symbols;
    const parent = { ...file, nestedType: file.messageType, field: [] };
    return [
      file.syntax === 'editions' ? file.edition : file.syntax || 'proto2',
      file.package ?? '',
      this.imports(),
      this.options('File', file.options),
      this.declarations(parent, qualify('', file.package)),
      byName(file.service).map((service) => this.service(service)),
    ];
  }

  private imports(): string[] {
    const { file, imports } = this.symbols;
    const targets = new Map(imports.map(({ name, target }) => [name, target.fingerprint]));
    const identities = file.dependency.map((name, index) => {
      const identity = isBuiltIn(name) ? name : (targets.get(name) ?? name);
      return file.publicDependency.includes(index) ? `public ${identity}` : identity;
    });
    return identities.sort();
  }

  private declarations(parent: Parent, scope: string): unknown {
    // Map entries and groups stand where their fields do, and the order of fields does not count.
    const fields = [...parent.field, ...parent.extension];
    const groups = new Set(
      fields.filter(({ type }) => type === 'TYPE_GROUP').map((f) => f.typeName),
    );
    const isImplied = ({ name, options }: DescriptorProto): boolean =>
      options?.mapEntry === true || groups.has(qualify(scope, name));
    const messages = [
      ...parent.nestedType.filter((message) => !isImplied(message)),
      ...byName(parent.nestedType.filter(isImplied)),
    ];
    return [
      messages.map((message) => this.message(message, qualify(scope, message.name))),
      byName(parent.enumType).map((each) => this.enum(each)),
      byName(parent.extension).map((field) => [field.extendee, this.field(field)]),
    ];
  }

  private message(message: DescriptorProto, fullName: string): unknown {
    const oneofOf = (field: FieldDescriptorProto): unknown => {
      const oneof = message.oneofDecl[writtenOneof(field) ?? -1];
      return oneof && [oneof.name, this.options('Oneof', oneof.options)];
    };
    return [
      message.name,
      visibilityOf(message),
      this.options('Message', message.options),
      byName(message.field).map((field) => [this.field(field), oneofOf(field)]),
      joined(message.reservedRange, 0),
      message.reservedName.toSorted(),
      sortedBy(message.extensionRange, ({ start }) => start).map(({ start, end, options }) => [
        start,
        end,
        this.options('ExtensionRange', options),
      ]),
      this.declarations(message, fullName),
    ];
  }

  private field(field: FieldDescriptorProto): unknown {
    return [
      field.name,
      field.number,
      field.label,
      field.proto3Optional ?? false,
      field.type,
      field.typeName || undefined,
      defaultLiteral(field),
      customJsonName(field),
      this.options('Field', field.options),
    ];
  }

  private enum(type: EnumDescriptorProto): unknown {
    return [
      type.name,
      visibilityOf(type),
      this.options('Enum', type.options),
      byName(type.value).map(({ name, number, options }) => [
        name,
        number,
        this.options('EnumValue', options),
      ]),
      joined(type.reservedRange, 1),
      type.reservedName.toSorted(),
    ];
  }

  private service(service: ServiceDescriptorProto): unknown {
    return [
      service.name,
      this.options('Service', service.options),
      byName(service.method).map((method) => [
        method.name,
        [method.inputType, method.clientStreaming ?? false],
        [method.outputType, method.serverStreaming ?? false],
        this.options('Method', method.options),
      ]),
    ];
  }

  private options(owner: Owner, options: Options | undefined): unknown {
    return atRunTime(settingsOf(owner, options, this.symbols));
  }
}

/** Generated code, and so a client's descriptor, has no option whose retention is the source. */
function atRunTime(settings: Setting[]): unknown[] {
  return settings.flatMap(({ number, field, values }) => {
    if (field?.options?.retention === 'RETENTION_SOURCE') return [];
    const kept = values.map((value) => (typeof value === 'string' ? value : atRunTime(value)));
    const isEmptyFeatureSet = field?.typeName === '.google.protobuf.FeatureSet' && !kept[0]?.length;
    return isEmptyFeatureSet ? [] : [[number, kept]];
  });
}

function byName<Item extends { name: string }>(items: Item[]): Item[] {
  return sortedBy(items, ({ name }) => name);
}

function visibilityOf({ visibility }: { visibility?: SymbolVisibility }): SymbolVisibility {
  return visibility ?? 'VISIBILITY_UNSET';
}

/** @param gap how far past a range's `end` the next number is */
function joined(ranges: NumberRange[], gap: number): [number, number][] {
  const result: [number, number][] = [];
  for (const { start, end } of sortedBy(ranges, (range) => range.start)) {
    const last = result.at(-1);
    if (last && last[1] + gap === start) last[1] = end;
    else result.push([start, end]);
  }
  return result;
}
