import type { Json, JsonObject, JsonString } from '../../json/value.js';
import type { Dialect } from '../dialect.js';
import { type Document, type Library, locate, splitReference } from '../documents.js';
import { any, type Constraint, deferred, NOTHING, opaque } from './constraint.js';
import { KEYWORDS, type SchemaObject } from './keywords.js';
import { unevaluated } from './unevaluated.js';

/** What a schema means to a validator. Its parts are translated when they are first looked at. */
export function constraintOf(library: Library): Constraint {
  return new Translator(library).schema(library.main.root, library.main);
}

/** A keyword that the draft ignores, and that many validators apply all the same. */
function disputed(keyword: Constraint, why: string): Constraint {
  return { ...any([keyword, opaque(why)]), source: keyword.source };
}

class Translator {
  private readonly schemas = new Map<Json, Constraint>();

  constructor(private readonly library: Library) {}

  schema(source: Json, document: Document): Constraint {
    const known = this.schemas.get(source);
    if (known) return known;
    const translate = (): Constraint[] => {
      if (source.kind === 'object') return this.partsOf(source, document);
      return source.kind === 'boolean' && !source.value ? [NOTHING] : [];
    };
    const schema = deferred(translate, source);
    this.schemas.set(source, schema);
    return schema;
  }

  private partsOf(source: JsonObject, document: Document): Constraint[] {
    const { dialect } = document;
    const object: SchemaObject = {
      dialect,
      get: (keyword) => source.members.get(keyword),
      schema: (json) => this.schema(json, document),
    };
    const isBesideReference = dialect < 2019 && source.members.has('$ref');
    const inDraft = (found: Constraint[], since: Dialect, until: Dialect = 2020): Constraint[] => {
      if (dialect < since || dialect > until) return found.map((c) => disputed(c, 'another draft'));
      return isBesideReference ? found.map((c) => disputed(c, 'beside $ref')) : found;
    };
    const keywords = KEYWORDS.flatMap(({ name, translate, since = 4, until }) => {
      const value = source.members.get(name);
      const found = value ? translate(value, object) : [];
      const placed = found.map((part) => (part.source ? part : { ...part, source: value }));
      return inDraft(placed, since, until);
    });
    const parts = [...this.references(object, document), ...keywords];
    return [...parts, ...inDraft(unevaluated(object, parts), 2019)];
  }

  private references({ get, dialect }: SchemaObject, document: Document): Constraint[] {
    const dynamicKeyword = dialect === 2020 ? '$dynamicRef' : '$recursiveRef';
    const [fixed, dynamic] = [get('$ref'), dialect >= 2019 ? get(dynamicKeyword) : undefined];
    const found = fixed?.kind === 'string' ? [this.target(fixed, document)] : [];
    if (dynamic?.kind !== 'string') return found;
    const constraint = this.target(dynamic, document);
    if (this.library.isOneResource) return [...found, constraint];
    // Where it leads depends on the way that the validator came.
    const root = this.schema(this.library.main.root, this.library.main);
    return [...found, { ...opaque(dynamicKeyword, constraint, root), source: dynamic }];
  }

  private target(reference: JsonString, from: Document): Constraint {
    const resource = this.library.resourceOf(reference, from);
    const json = resource && locate(resource, splitReference(reference.value).fragment);
    if (!json) return { ...opaque(reference.value), source: reference };
    return this.schema(json, resource.document);
  }
}
