import { allImportsOf, type Source } from '../json/compile.js';
import { beyondLimit } from '../json/errors.js';
import { parseJson } from '../json/parse.js';
import {
  follow,
  type Json,
  type JsonString,
  memberOf,
  membersOf,
  type Place,
  textOf,
} from '../json/value.js';
import { DEFAULT_DIALECT, type Dialect, dialectAt, dialectOf, idKeywordOf } from './dialect.js';

/** Stands in for the address of a file with no `$id`. Nothing is ever fetched. */
const DEFAULT_BASE = 'contract://registry/';
const MAX_ADDRESS_LENGTH = 2000;

/** Keywords whose values are data, and those whose keys are a user's names. */
const DATA_KEYWORDS = ['const', 'default', 'enum', 'examples'];
const NAMING_KEYWORDS = [
  'properties',
  'patternProperties',
  'definitions',
  '$defs',
  'dependencies',
  'dependentSchemas',
];

/** One file, with the addresses that its `$id` and anchor keywords give to its parts. */
export class Document {
  readonly root: Json;
  readonly dialect: Dialect;
  readonly resources = new Map<string, Json>();
  /** Where text follows the schema. Confluent ignores it. */
  trailingText?: Place;
  private readonly bases = new Map<Json, string>();
  private readonly references: JsonString[] = [];

  constructor(text: string, path: string, address = DEFAULT_BASE, dialect = DEFAULT_DIALECT) {
    this.root = parseJson(text, path, { onTrailingText: (place) => (this.trailingText = place) });
    this.dialect = dialectOf(this.root, dialect);
    this.resources.set(address, this.root);
    this.index(this.root, address);
  }

  /** Every object that stands where a schema may. */
  schemas(): Json[] {
    return [...this.bases.keys()];
  }

  baseOf(json: Json | undefined): string {
    if (!json) return DEFAULT_BASE;
    return this.bases.get(json) ?? this.baseOf(json.place.parent);
  }

  /** The address of the file or resource that a `$ref` points into. */
  addressOf(reference: JsonString): string {
    return resolveAddress(this.baseOf(reference), splitReference(reference.value).file);
  }

  /** The first `$ref` to each other file, by that file's name as written. */
  externalReferences(): Map<string, JsonString> {
    const external = new Map<string, JsonString>();
    for (const reference of this.references) {
      const { file } = splitReference(reference.value);
      const known = this.resources.has(this.addressOf(reference)) || dialectAt(file) !== undefined;
      if (!known && !external.has(file)) external.set(file, reference);
    }
    return external;
  }

  private index(json: Json, outerBase: string): void {
    if (json.kind === 'array') json.items.forEach((item) => this.index(item, outerBase));
    if (json.kind !== 'object') return;
    const base = this.register(json, outerBase);
    for (const [keyword, value] of json.members) {
      if (keyword === '$ref' && value.kind === 'string') this.references.push(value);
      if (NAMING_KEYWORDS.includes(keyword)) {
        for (const [, schema] of membersOf(value)) this.index(schema, base);
      } else if (!DATA_KEYWORDS.includes(keyword)) {
        this.index(value, base);
      }
    }
  }

  private register(json: Json, outerBase: string): string {
    const text = (keyword: string): string => textOf(memberOf(json, keyword)) ?? '';
    const { file, fragment } = splitReference(text(idKeywordOf(this.dialect)));
    const base = resolveAddress(outerBase, file);
    if (base.length > MAX_ADDRESS_LENGTH) {
      const problem = `the schema's address is longer than ${MAX_ADDRESS_LENGTH} characters`;
      throw beyondLimit(json, problem, 'Shorten its "$id".');
    }
    const anchors = [fragment, text('$anchor'), text('$dynamicAnchor')].filter(Boolean);
    for (const address of [base, ...anchors.map((anchor) => `${base}#${anchor}`)]) {
      if (!this.resources.has(address)) this.resources.set(address, json);
    }
    this.bases.set(json, base);
    return base;
  }
}

export interface Located {
  json: Json;
  document: Document;
}

/** A schema and all that it imports. */
export class Library {
  readonly main: Document;
  /** The characters in all its files. */
  readonly size: number;
  private readonly byName = new Map<string, Located>();
  private readonly byAddress = new Map<string, Located>();

  constructor(source: Source) {
    this.main = new Document(source.text, source.path);
    const base = this.main.baseOf(this.main.root);
    this.add(this.main);
    this.size = source.text.length;
    for (const { name, target } of allImportsOf(source)) {
      const { file } = splitReference(name);
      const document = new Document(
        target.text,
        target.path,
        resolveAddress(base, file),
        this.main.dialect,
      );
      this.byName.set(file, { json: document.root, document });
      this.add(document);
      this.size += target.text.length;
    }
  }

  /** Whether it is one file, with no `$id` below its top. */
  get isOneResource(): boolean {
    return [...this.byAddress].every(
      ([at, { json }]) => json === this.main.root || at.includes('#'),
    );
  }

  /** The file or resource that a `$ref` in `from` points into. */
  resourceOf(reference: JsonString, from: Document): Located | undefined {
    const address = from.addressOf(reference);
    const own = from.resources.get(address);
    if (own) return { json: own, document: from };
    return this.byName.get(splitReference(reference.value).file) ?? this.byAddress.get(address);
  }

  private add(document: Document): void {
    for (const [address, json] of document.resources) {
      if (!this.byAddress.has(address)) this.byAddress.set(address, { json, document });
    }
  }
}

/** The part of a resource that the fragment of a `$ref` names. */
export function locate({ json, document }: Located, fragment: string): Json | undefined {
  const decoded = decodeFragment(fragment);
  if (decoded === '') return json;
  if (!decoded.startsWith('/'))
    return document.resources.get(`${document.baseOf(json)}#${decoded}`);
  // Some generators give every property an `$id`, and still point from the top of the file.
  return follow(json, decoded) ?? follow(document.root, decoded);
}

export function splitReference(reference: string): { file: string; fragment: string } {
  const hash = reference.indexOf('#');
  if (hash < 0) return { file: reference, fragment: '' };
  return { file: reference.slice(0, hash), fragment: reference.slice(hash + 1) };
}

function decodeFragment(fragment: string): string {
  try {
    return decodeURIComponent(fragment);
  } catch {
    return fragment;
  }
}

function resolveAddress(base: string, file: string): string {
  if (file === '') return base;
  const usable = [base, DEFAULT_BASE].find((candidate) => URL.canParse(file, candidate));
  return usable ? new URL(file, usable).href : file;
}
