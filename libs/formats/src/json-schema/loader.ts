import { beyondLimit, expectKind, invalid, quote, withArticle } from '../json/errors.js';
import { BY_VALUE, printJson, sortedByKey } from '../json/print.js';
import { type Json, type JsonObject, type JsonString, membersOf } from '../json/value.js';
import { dialectAt, idKeywordOf } from './dialect.js';
import { type Document, type Library, locate, type Located, splitReference } from './documents.js';
import { TypedKeywords } from './keywords.js';
import type { Criterion, Shape } from './shape.js';

const CRITERIA: Criterion[] = ['allOf', 'anyOf', 'oneOf'];
const MAX_SCHEMA_DEPTH = 500;

/** Builds the shape of a schema, and refuses what Confluent's server would not load. */
export function loadShape(library: Library): Shape {
  return new Loader(library).loadAll();
}

class Loader {
  private readonly shapes = new Map<Json, Shape>();
  /** What `$ref`s point to. Loading these in turn keeps long chains off the stack. */
  private readonly targets: Located[] = [];
  private readonly values = new ValueNumbers();
  private depth = 0;

  constructor(private readonly library: Library) {}

  loadAll(): Shape {
    const { main } = this.library;
    const root = this.load(main.root, main);
    for (const { json, document } of this.targets) this.load(json, document);
    return root;
  }

  private load(json: Json, document: Document): Shape {
    const known = this.shapes.get(json);
    if (known) return known;
    if (this.depth === MAX_SCHEMA_DEPTH) {
      throw beyondLimit(
        json,
        `schemas nest deeper than ${MAX_SCHEMA_DEPTH} levels`,
        'Move inner ones into definitions.',
      );
    }
    this.depth += 1;
    const shape = this.build(json, document);
    this.depth -= 1;
    this.shapes.set(json, shape);
    return shape;
  }

  private build(source: Json, document: Document): Shape {
    if (source.kind === 'boolean' && document.dialect > 4)
      return { kind: source.value ? 'any' : 'none', source };
    if (source.kind !== 'object') {
      throw invalid(
        source,
        `${withArticle(source.kind)} is not a schema`,
        'Write an object, such as {"type": "string"}.',
      );
    }
    checkAnnotations(source, document);
    const parts = this.partsOf(source, document);
    if (parts.length > 1) return { kind: 'combined', criterion: 'allOf', parts, source };
    return parts[0] ?? { kind: 'any', source };
  }

  private partsOf(source: JsonObject, document: Document): Shape[] {
    const { dialect } = document;
    const load = (json: Json): Shape => this.load(json, document);
    const written = source.members.get('$ref');
    const references = written ? [this.reference(expectKind(written, 'string'), document)] : [];
    // Until 2019-09, a `$ref` hides the keywords beside it.
    if (written && dialect < 2019) return references;
    if (dialect >= 2019) membersOf(source.members.get('$defs')).forEach(([, json]) => load(json));
    const negated = source.members.get('not');
    const conditions =
      dialect < 7
        ? []
        : ['if', 'then', 'else'].flatMap((keyword) => source.members.get(keyword) ?? []);
    conditions.forEach(load);
    return [
      ...references,
      ...this.dynamicReferences(source, document),
      ...new TypedKeywords(source, dialect, load).shapes(),
      ...enumsOf(source, document),
      ...CRITERIA.flatMap((criterion) => this.combination(source, criterion, document)),
      ...(negated ? [{ kind: 'not' as const, source, negated: load(negated) }] : []),
      ...(conditions.length > 0 ? [{ kind: 'conditional' as const, source }] : []),
    ];
  }

  /** These are followed to where they point at first, like a `$ref`. */
  private dynamicReferences(source: JsonObject, document: Document): Shape[] {
    const keyword = document.dialect === 2020 ? '$dynamicRef' : '$recursiveRef';
    const written = document.dialect >= 2019 ? source.members.get(keyword) : undefined;
    return written ? [this.reference(expectKind(written, 'string'), document)] : [];
  }

  private combination(schema: JsonObject, criterion: Criterion, document: Document): Shape[] {
    const source = schema.members.get(criterion);
    if (!source) return [];
    const { items } = expectKind(source, 'array');
    const distinct = new Map(items.map((item) => [this.values.numberOf(item), item]));
    const parts = [...distinct.values()].map((item) => this.load(item, document));
    return [{ kind: 'combined', criterion, parts, source }];
  }

  private reference(written: JsonString, from: Document): Shape {
    const source = written.place.parent ?? written;
    const { file, fragment } = splitReference(written.value);
    const resource = this.library.resourceOf(written, from);
    if (!resource && dialectAt(file) !== undefined) return { kind: 'meta-schema', source };
    if (!resource) {
      const fix = `Add a reference named ${quote(file)}, or publish a contract with that path. Nothing is fetched.`;
      throw invalid(written, `no reference supplies ${quote(file)}`, fix);
    }
    const json = locate(resource, fragment);
    if (!json)
      throw invalid(
        written,
        `${quote(written.value)} points to nothing`,
        'Correct the part after "#".',
      );
    const { document } = resource;
    this.targets.push({ json, document });
    return { kind: 'reference', source, target: () => this.load(json, document) };
  }
}

function checkAnnotations({ members }: JsonObject, { dialect }: Document): void {
  const texts = ['title', 'description', idKeywordOf(dialect)];
  const flags = dialect >= 7 ? ['readOnly', 'writeOnly'] : [];
  for (const [keyword, value] of members) {
    if (texts.includes(keyword)) expectKind(value, 'string');
    if (flags.includes(keyword)) expectKind(value, 'boolean');
  }
}

function enumsOf(source: JsonObject, { dialect }: Document): Shape[] {
  const listed = source.members.get('enum');
  const constant = dialect > 4 ? source.members.get('const') : undefined;
  return [listed && expectKind(listed, 'array').items, constant && [constant]]
    .filter((values) => values !== undefined)
    .map((values) => ({
      kind: 'enum',
      source,
      values: new Map(values.map((value) => [printJson(value, BY_VALUE), value])),
    }));
}

/** Gives equal JSON values one number, visiting each value once however deep it lies. */
class ValueNumbers {
  private readonly byValue = new Map<Json, number>();
  private readonly byContent = new Map<string, number>();

  numberOf(json: Json): number {
    const known = this.byValue.get(json);
    if (known !== undefined) return known;
    const content = this.contentOf(json);
    const number = this.byContent.get(content) ?? this.byContent.size;
    this.byContent.set(content, number);
    this.byValue.set(json, number);
    return number;
  }

  private contentOf(json: Json): string {
    if (json.kind === 'array') return `[${json.items.map((item) => this.numberOf(item)).join()}`;
    if (json.kind !== 'object') return printJson(json, BY_VALUE);
    const members = sortedByKey([...json.members]);
    return `{${JSON.stringify(members.map(([key, value]) => [key, this.numberOf(value)]))}`;
  }
}
