import { beyondLimit } from '../json/errors.js';
import {
  isWrittenAsInteger,
  spellAsBigDecimal,
  spellAsDouble,
  spellByValue,
} from '../json/numbers.js';
import {
  printArray,
  type PrintedMember,
  printJson,
  printObject,
  printString,
  type PrintStyle,
  sortedByKey,
} from '../json/print.js';
import { quotedFloatOf } from './defaults.js';
import { logicalKeysOf } from './logical-types.js';
import {
  type AvroDocument,
  type AvroType,
  type ConcreteType,
  type Field,
  isNamed,
  isPrimitiveName,
  type Name,
  type NamedType,
  type Properties,
  resolve,
  type Union,
} from './model.js';

const MAX_TYPE_DEPTH = 500;
const COMPLEX_KINDS = ['record', 'enum', 'array', 'map', 'union', 'fixed'];

interface Form extends PrintStyle {
  /** Whether imported types are written out or only named. */
  inline: boolean;
  /** Keeps only what the schema means: for hashing, not for parsing. */
  semantic: boolean;
}

function spellAsJava(number: string): string {
  return isWrittenAsInteger(number) ? spellAsBigDecimal(number) : spellAsDouble(Number(number));
}

function spellMeaning(number: string): string {
  const spelled = spellAsJava(number);
  return spelled.startsWith('"') ? spelled : spellByValue(spelled);
}

const FORMS = {
  canonical: { inline: false, sortKeys: false, semantic: false, spell: spellAsJava },
  resolved: { inline: true, sortKeys: false, semantic: false, spell: spellAsJava },
  normalized: { inline: false, sortKeys: true, semantic: false, spell: spellAsJava },
  semantic: { inline: true, sortKeys: true, semantic: true, spell: spellMeaning },
} satisfies Record<string, Form>;

/** Prints a schema as Apache Avro's Java library does, each named type in full at its first use. */
export function printAvro(document: AvroDocument, form: keyof typeof FORMS): string {
  return new Printer(FORMS[form], new Set(document.defined)).type(document.root, '', 0);
}

class Printer {
  private readonly printed = new Set<NamedType>();

  constructor(
    private readonly form: Form,
    private readonly own: ReadonlySet<NamedType>,
  ) {}

  type(written: AvroType, namespace: string, depth: number): string {
    if (depth > MAX_TYPE_DEPTH) {
      const problem = `types nest deeper than ${MAX_TYPE_DEPTH} levels`;
      throw beyondLimit(written.source, problem, 'Flatten the schema.');
    }
    const type = resolve(written);
    if (isNamed(type)) return this.named(type, namespace, depth);
    if (type.kind === 'union') {
      return printArray(type.branches.map((branch) => this.type(branch, namespace, depth + 1)));
    }
    const members = this.typeProperties(type);
    if ('element' in type) {
      const key = type.kind === 'array' ? 'items' : 'values';
      members.unshift([key, this.type(type.element, namespace, depth + 1)]);
    }
    const kind = printString(type.kind);
    return members.length === 0 ? kind : printObject([['type', kind], ...members]);
  }

  private named(type: NamedType, namespace: string, depth: number): string {
    if (this.printed.has(type) || !(this.form.inline || this.own.has(type))) {
      return printString(relativeName(type, namespace));
    }
    this.printed.add(type);
    const isError = type.kind === 'record' && type.isError && !this.form.sortKeys;
    const aliases = new Map(type.aliases.map((alias) => [alias.fullName, alias]));
    const ordered = this.form.sortKeys ? sortedByKey([...aliases]) : [...aliases];
    return printObject([
      ['type', printString(isError ? 'error' : type.kind)],
      ['name', printString(type.name)],
      ['namespace', type.namespace === namespace ? undefined : printString(type.namespace)],
      ['doc', printOptional(this.form.sortKeys ? type.doc || undefined : type.doc)],
      ...this.content(type, depth),
      ...this.typeProperties(type),
      ['aliases', printNames(ordered.map(([, alias]) => relativeName(alias, type.namespace)))],
    ]);
  }

  private content(type: NamedType, depth: number): PrintedMember[] {
    if (type.kind === 'fixed') return [['size', String(type.size)]];
    if (type.kind === 'enum') {
      return [
        ['symbols', printArray([...type.symbols.keys()].map(printString))],
        ['default', printOptional(type.default)],
      ];
    }
    const fields = [...type.fields.values()];
    return [
      ['fields', printArray(fields.map((field) => this.field(field, type.namespace, depth)))],
    ];
  }

  private field(field: Field, namespace: string, depth: number): string {
    return printObject([
      ['name', printString(field.name)],
      ['type', this.type(field.type, namespace, depth + 1)],
      ['doc', printOptional(this.form.semantic ? field.doc || undefined : field.doc)],
      ['default', this.defaultOf(field)],
      ['order', field.order === 'ascending' ? undefined : printString(field.order)],
      ['aliases', printNames(this.form.sortKeys ? field.aliases.toSorted() : field.aliases)],
      ...this.properties(field.properties, []),
    ]);
  }

  private defaultOf(field: Field): string | undefined {
    const float = quotedFloatOf(field) ?? (this.form.sortKeys ? floatDefaultOf(field) : undefined);
    if (float === undefined) return field.default && printJson(field.default, this.form);
    const spelled = spellAsDouble(float);
    return Number.isFinite(float) ? this.form.spell(spelled) : spelled;
  }

  private typeProperties(type: Exclude<ConcreteType, Union>): PrintedMember[] {
    const bare = type.properties.length === 0;
    return bare
      ? []
      : this.properties(type.properties, this.form.semantic ? [] : logicalKeysOf(type));
  }

  private properties(properties: Properties, first: string[]): PrintedMember[] {
    // Java's code generator adds this hint to the schemas that its classes send.
    const kept = properties.filter(([key]) => !this.form.semantic || key !== 'avro.java.string');
    const members = kept.map(([key, value]): PrintedMember => [key, printJson(value, this.form)]);
    if (!this.form.sortKeys) return members;
    const rank = ([key]: PrintedMember): number => (first.includes(key) ? 0 : 1);
    return sortedByKey(members).sort((a, b) => rank(a) - rank(b));
  }
}

/** The normal form writes the default `1` of a float or double as `1.0`. */
function floatDefaultOf({ type, default: value }: Field): number | undefined {
  const kind = (type.kind === 'union' ? type.branches[0] : type)?.kind;
  const isFloat = kind === 'float' || kind === 'double';
  return isFloat && value?.kind === 'number' ? Number(value.text) : undefined;
}

function relativeName({ namespace, name, fullName }: Name, surrounding: string): string {
  const isKeyword = isPrimitiveName(name) || COMPLEX_KINDS.includes(name);
  return namespace === surrounding && !isKeyword ? name : fullName;
}

function printOptional(text: string | undefined): string | undefined {
  return text === undefined ? undefined : printString(text);
}

function printNames(names: string[]): string | undefined {
  return names.length === 0 ? undefined : printArray(names.map(printString));
}
