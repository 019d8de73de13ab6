import type {
  DescriptorProto,
  EnumDescriptorProto,
  FieldDescriptorProto,
  NumberRange,
  Options,
  ServiceDescriptorProto,
} from '../descriptor.js';
import { groupBy } from '../collections.js';
import { parentOf, qualify } from '../syntax/names.js';
import { quote } from '../syntax/strings.js';
import type { Block, Field, Statement } from '../syntax/tree.js';
import { customJsonName, defaultLiteral, labelText, typeText, writtenOneof } from './fields.js';
import type { Owner } from './settings.js';
import { headerOf, importsOf, rangeText, reservedOf, visibilityOf } from './simple-statements.js';
import { Spelling } from './spelling.js';
import type { Symbols } from './symbols.js';

type Parent = Pick<
  DescriptorProto,
  'nestedType' | 'enumType' | 'field' | 'extension' | 'oneofDecl'
>;

const MAX_FIELD_NUMBER = 2 ** 29 - 1;
const MAX_INT32 = 2 ** 31 - 1;

/** The statements that compile to the descriptor of `symbols`. */
export function toTree(symbols: Symbols, form: 'readable' | 'normalized'): Statement[] {
  return new TreeBuilder(symbols, new Spelling(symbols, form === 'normalized')).file();
}

class TreeBuilder {
  constructor(
    private readonly symbols: Symbols,
    private readonly spelling: Spelling,
  ) {}

  file(): Statement[] {
    const { file } = this.symbols;
    const scope = qualify('', file.package);
    return [
      ...headerOf(file, this.spelling),
      ...importsOf(file, this.spelling),
      ...this.options('File', file.options, scope),
      ...this.members({ ...file, nestedType: file.messageType, field: [], oneofDecl: [] }, scope),
      ...file.service.map((service) => this.service(service, qualify(scope, service.name))),
    ];
  }

  /** A map or a group declares a message where it stands, so the messages before it come first. */
  private members(parent: Parent, scope: string): Statement[] {
    const implied = new Set([...parent.field, ...parent.extension].map((f) => this.impliedBy(f)));
    let declared = 0;
    const messagesBefore = (end: number): Statement[] => {
      const start = declared;
      declared = Math.max(declared, end);
      return parent.nestedType
        .slice(start, declared)
        .filter((message) => !implied.has(message))
        .map((message) => this.message(message, qualify(scope, message.name)));
    };
    const body = this.runsOf(parent).flatMap(({ key, fields }) => {
      const message = fields.map((field) => this.impliedBy(field)).find(Boolean);
      const before = message ? messagesBefore(parent.nestedType.indexOf(message)) : [];
      const statements = fields.map((field) => this.field(field, scope));
      if (typeof key === 'object') return [...before, ...statements];
      const block = this.blockOf(key, parent, scope);
      return [...before, { ...block, body: [...block.body, ...statements] }];
    });
    const enums = parent.enumType.map((each) => this.enum(each, scope));
    return [...body, ...messagesBefore(parent.nestedType.length), ...enums];
  }

  /** The fields of each `extend` and `oneof` together, and every other field by itself. */
  private runsOf(
    parent: Parent,
  ): { key: string | number | object; fields: FieldDescriptorProto[] }[] {
    const byNumber = (fields: FieldDescriptorProto[]): FieldDescriptorProto[] =>
      this.spelling.sorted(fields, ({ number }) => number);
    const fields = [...byNumber(parent.field), ...parent.extension];
    const runs = groupBy(fields, (field) => field.extendee || (writtenOneof(field) ?? field));
    return Array.from(runs, ([key, run]) => ({ key, fields: byNumber(run) }));
  }

  /** An `extend` for the name of a message, and a `oneof` for an index. */
  private blockOf(key: number | string, parent: Parent, scope: string): Block {
    if (typeof key === 'string')
      return { kind: 'extend', name: this.spelling.name(key, scope), body: [] };
    const { name = '', options } = parent.oneofDecl[key] ?? {};
    return { kind: 'oneof', name, body: this.options('Oneof', options, scope) };
  }

  private impliedBy({ type, typeName }: FieldDescriptorProto): DescriptorProto | undefined {
    const message = typeName ? this.symbols.find(typeName)?.message : undefined;
    return type === 'TYPE_GROUP' || message?.options?.mapEntry ? message : undefined;
  }

  private field(field: FieldDescriptorProto, scope: string): Field {
    const [defaultValue, jsonName] = [defaultLiteral(field), customJsonName(field)];
    const implied = this.impliedBy(field);
    const statement: Field = {
      kind: 'field',
      label: implied?.options?.mapEntry ? undefined : labelText(field, this.symbols.file.syntax),
      type: typeText(field, implied, (fullName) => this.spelling.name(fullName, scope)),
      name: field.name,
      number: field.number,
      options: this.spelling.options('Field', field.options, scope, [
        ...(defaultValue === undefined ? [] : [{ name: 'default', value: defaultValue }]),
        ...(jsonName === undefined ? [] : [{ name: 'json_name', value: quote(jsonName) }]),
      ]),
    };
    if (field.type !== 'TYPE_GROUP' || !implied || parentOf(field.typeName ?? '') !== scope) {
      return statement;
    }
    const { name, body } = this.message(implied, qualify(scope, implied.name));
    return { ...statement, type: 'group', name, body };
  }

  private message(message: DescriptorProto, scope: string): Block {
    const max = message.options?.messageSetWireFormat ? MAX_INT32 - 1 : MAX_FIELD_NUMBER;
    const text = ({ start, end }: NumberRange): string => rangeText(start, end - 1, max);
    const extensions = this.spelling.sorted(message.extensionRange, ({ start }) => start);
    const body = [
      ...this.options('Message', message.options, scope),
      ...reservedOf(message, text, this.symbols.file, this.spelling),
      ...extensions.map((range): Statement => {
        const options = this.spelling.options('ExtensionRange', range.options, scope);
        return { kind: 'extensions', items: [text(range)], options };
      }),
      ...this.members(message, scope),
    ];
    return { kind: 'message', name: message.name, visibility: visibilityOf(message), body };
  }

  private enum(type: EnumDescriptorProto, scope: string): Block {
    // An open enum must start with zero, even where it has negative values.
    const isZeroFirst = this.symbols.file.syntax !== undefined && type.value[0]?.number === 0;
    const values = this.spelling.sorted(
      this.spelling.sorted(type.value, ({ name }) => name),
      ({ number }) => (isZeroFirst && number === 0 ? -Infinity : number),
    );
    const body = [
      ...this.options('Enum', type.options, scope),
      ...reservedOf(
        type,
        ({ start, end }) => rangeText(start, end, MAX_INT32),
        this.symbols.file,
        this.spelling,
      ),
      ...values.map(({ name, number, options }): Statement => {
        return {
          kind: 'value',
          name,
          number,
          options: this.spelling.options('EnumValue', options, scope),
        };
      }),
    ];
    return { kind: 'enum', name: type.name, visibility: visibilityOf(type), body };
  }

  private service({ name, options, method }: ServiceDescriptorProto, scope: string): Block {
    const argument = (type: string, isStream?: boolean): string =>
      (isStream ? 'stream ' : '') + this.spelling.name(type, scope);
    const rpcs = method.map((each): Statement => ({
      kind: 'rpc',
      name: each.name,
      request: argument(each.inputType, each.clientStreaming),
      response: argument(each.outputType, each.serverStreaming),
      body: this.options('Method', each.options, scope),
    }));
    return { kind: 'service', name, body: [...this.options('Service', options, scope), ...rpcs] };
  }

  private options(owner: Owner, options: Options | undefined, scope: string): Statement[] {
    return this.spelling
      .options(owner, options, scope)
      .map((each) => ({ kind: 'option', ...each }));
  }
}
