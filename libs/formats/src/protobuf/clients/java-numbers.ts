import type { Schema } from '../../types.js';
import { decodeDescriptor } from '../descriptor.js';
import { typeText } from '../meaning/fields.js';
import { Symbols } from '../meaning/symbols.js';
import { printAsConfluent } from '../syntax/confluent-layout.js';
import { qualify } from '../syntax/names.js';
import { parse } from '../syntax/parse.js';
import { unescape } from '../syntax/strings.js';
import { only, type Option, type Statement, type Value, walk } from '../syntax/tree.js';

const MAY_HAVE_ONE = /(?:[=:] |^ +)(?:-\d|-?Infinity|NaN)/m;
const UNSIGNED = /^(?:uint|fixed)(32|64)$/;
const NOT_FINITE = new Map([
  ['Infinity', 'inf'],
  ['-Infinity', '-inf'],
  ['NaN', 'nan'],
]);

/**
 * Java has no unsigned numbers, so it prints a large value of a custom option as a negative one.
 * It also has its own words for `inf` and `nan`. This writes both as protoc wants them.
 */
export function withProtobufNumbers(text: string, imports: Schema['imports']): string {
  if (!text.includes('(') || !MAY_HAVE_ONE.test(text)) return text;
  try {
    const file = parse(text);
    const repair = new NumberRepair(file, imports);
    for (const statement of walk(file)) {
      if (statement.kind === 'option') repair.option(statement);
      else if ('options' in statement) statement.options.forEach((each) => repair.option(each));
    }
    return repair.hasChanged ? printAsConfluent(file) : text;
  } catch {
    // protoc will say what is wrong with the text.
    return text;
  }
}

/** Java writes every name in full, so no name needs resolving. */
class NumberRepair {
  hasChanged = false;
  /** The type of each field and extension that the text itself declares, by full name. */
  private readonly ownTypes = new Map<string, string>();
  private readonly imported: Symbols;

  constructor(file: Statement[], imports: Schema['imports']) {
    this.declare(file, qualify('', only(file, 'package')[0]?.value));
    const dependency = only(file, 'import').map(({ value }) =>
      String(unescape(value.slice(1, -1))),
    );
    this.imported = new Symbols({ ...decodeDescriptor(new Uint8Array()), dependency }, imports);
  }

  option(option: Option): void {
    const extension = /^\(([\w.]+)\)$/.exec(option.name)?.[1];
    if (extension) option.value = this.value(option.value, `.${extension}`);
  }

  private declare(body: Statement[], scope: string): void {
    for (const { name, type } of only(body, 'field')) this.ownTypes.set(qualify(scope, name), type);
    for (const block of only(body, 'message', 'oneof', 'extend')) {
      this.declare(block.body, block.kind === 'message' ? qualify(scope, block.name) : scope);
    }
  }

  private typeOf(fieldName: string): string {
    const field = this.imported.find(fieldName)?.field;
    return this.ownTypes.get(fieldName) ?? (field ? typeText(field, undefined, String) : '');
  }

  private value(value: Value, fieldName: string): Value {
    if (Array.isArray(value)) return value.map((item) => this.value(item, fieldName));
    const type = this.typeOf(fieldName);
    if (typeof value === 'string') {
      const literal = literalOf(value, type);
      this.hasChanged ||= literal !== value;
      return literal;
    }
    const nameOf = (key: string): string =>
      key.startsWith('[') ? `.${key.slice(1, -1)}` : qualify(type, key);
    return new Map(Array.from(value, ([key, item]) => [key, this.value(item, nameOf(key))]));
  }
}

function literalOf(printed: string, type: string): string {
  if (type === 'float' || type === 'double') return NOT_FINITE.get(printed) ?? printed;
  const bits = Number(UNSIGNED.exec(type)?.[1]);
  if (!bits || !/^-[1-9]\d{0,18}$/.test(printed)) return printed;
  const signed = BigInt(printed);
  return BigInt.asIntN(bits, signed) === signed ? String(BigInt.asUintN(bits, signed)) : printed;
}
