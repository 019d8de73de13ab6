import type {
  DescriptorProto,
  EnumDescriptorProto,
  FieldDescriptorProto,
  NumberRange,
  Options,
  ServiceDescriptorProto,
  SymbolVisibility,
} from '../descriptor.js';
import { parentOf, qualify } from '../syntax/names.js';
import { quote } from '../syntax/strings.js';
import type { Block, Field, Statement } from '../syntax/tree.js';
import { customJsonName, defaultLiteral, labelText, typeText, writtenOneof } from './fields.js';
import type { Owner } from './settings.js';
import { Spelling } from './spelling.js';
import type { Symbols } from './symbols.js';

type Parent = Pick<
  DescriptorProto,
  'nestedType' | 'enumType' | 'field' | 'extension' | 'oneofDecl'
>;

const MAX_FIELD_NUMBER = 2 ** 29 - 1;
const MAX_INT32 = 2 ** 31 - 1;
const VISIBILITY: Partial<Record<SymbolVisibility, string>> = {
  VISIBILITY_EXPORT: 'export',
  VISIBILITY_LOCAL: 'local',
};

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
      ...this.header(),
      ...this.imports(),
      ...this.options('File', file.options, scope),
      ...this.members({ ...file, nestedType: file.messageType, field: [], oneofDecl: [] }, scope),
      ...file.service.map((service) => this.service(service, qualify(scope, service.name))),
    ];
  }

  private header(): Statement[] {
    const { syntax, edition = '', package: name } = this.symbols.file;
    const header: Statement[] = name ? [{ kind: 'package', value: name }] : [];
    if (syntax === 'editions') {
      return [{ kind: 'edition', value: quote(edition.replace('EDITION_', '')) }, ...header];
    }
    const value = quote(syntax || 'proto2');
    return this.spelling.isNormalized && !syntax ? header : [{ kind: 'syntax', value }, ...header];
  }

  private imports(): Statement[] {
    const { dependency, publicDependency, weakDependency, optionDependency } = this.symbols.file;
    const modifierOf = (index: number): string | undefined => {
      if (index >= dependency.length) return 'option';
      if (publicDependency.includes(index)) return 'public';
      return weakDependency.includes(index) ? 'weak' : undefined;
    };
    const imports = [...dependency, ...optionDependency].map(
      (name, index) =>
        ({ kind: 'import', modifier: modifierOf(index), value: quote(name) }) as const,
    );
    return this.spelling.sorted(imports, ({ value }) => value);
  }

  /** A map or a group declares a message where it stands, so the messages before it come first. */
  private members(parent: Parent, scope: string): Statement[] {
    const body: Statement[] = [];
    const implied = new Set([...parent.field, ...parent.extension].map((f) => this.impliedBy(f)));
    let declared = 0;
    const declareBefore = (end: number): void => {
      for (const message of parent.nestedType.slice(declared, Math.max(end, 0))) {
        if (!implied.has(message)) body.push(this.message(message, qualify(scope, message.name)));
      }
      declared = Math.max(declared, end);
    };
    const blocks = new Map<number | string, Block>();
    for (const field of this.fieldsOf(parent)) {
      const message = this.impliedBy(field);
      if (message) declareBefore(parent.nestedType.indexOf(message));
      const key = field.extendee || writtenOneof(field);
      if (key !== undefined && !blocks.has(key)) {
        const block = this.blockOf(key, parent, scope);
        blocks.set(key, block);
        body.push(block);
      }
      (blocks.get(key ?? -1)?.body ?? body).push(this.field(field, scope));
    }
    declareBefore(parent.nestedType.length);
    return [...body, ...parent.enumType.map((each) => this.enum(each, scope))];
  }

  private fieldsOf({ field, extension }: Parent): FieldDescriptorProto[] {
    const extendees = extension.map(({ extendee }) => extendee);
    const byNumber = (fields: FieldDescriptorProto[]): FieldDescriptorProto[] =>
      this.spelling.sorted(fields, ({ number }) => number);
    return [
      ...byNumber(field),
      ...this.spelling.sorted(byNumber(extension), ({ extendee }) => extendees.indexOf(extendee)),
    ];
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
      ...this.reserved(message, text),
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
      ...this.reserved(type, ({ start, end }) => rangeText(start, end, MAX_INT32)),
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

  private reserved(
    { reservedRange, reservedName }: DescriptorProto | EnumDescriptorProto,
    text: (range: NumberRange) => string,
  ): Statement[] {
    const numbers = this.spelling.sorted(reservedRange, ({ start }) => start).map(text);
    const names = this.spelling
      .sorted(reservedName, (name) => name)
      .map((name) => (this.symbols.file.syntax === 'editions' ? name : quote(name)));
    const lists = this.spelling.isNormalized
      ? [...numbers, ...names].map((item) => [item])
      : [numbers, names].filter((items) => items.length > 0);
    return lists.map((items) => ({ kind: 'reserved', items, options: [] }));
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

function visibilityOf({ visibility }: { visibility?: SymbolVisibility }): string | undefined {
  return visibility && VISIBILITY[visibility];
}

function rangeText(first: number, last: number, max: number): string {
  return first === last ? String(first) : `${first} to ${last === max ? 'max' : last}`;
}
