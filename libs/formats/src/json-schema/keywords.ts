import { expectKind, invalid, quote } from '../json/errors.js';
import { fitsInteger } from '../json/numbers.js';
import { type Json, type JsonObject, type JsonString } from '../json/value.js';
import type { Dialect } from './dialect.js';
import { checkPattern } from './patterns.js';
import type { ArrayShape, NumberShape, ObjectShape, Rest, Shape, StringShape } from './shape.js';

const TYPES = ['object', 'array', 'string', 'number', 'integer', 'boolean', 'null'];
const COUNTS = {
  object: ['minProperties', 'maxProperties'],
  array: ['minItems', 'maxItems'],
  string: ['minLength', 'maxLength'],
};
const CONTAINS_COUNTS = ['minContains', 'maxContains'];
const EXCLUSIVE = ['exclusiveMinimum', 'exclusiveMaximum'];

/** The keywords that constrain each type, with the first and last draft of those that not all have. */
const KEYWORDS: Record<string, [keyword: string, since?: Dialect, until?: Dialect][]> = {
  object: [
    ['properties'],
    ['patternProperties'],
    ['additionalProperties'],
    ['required'],
    ['minProperties'],
    ['maxProperties'],
    ['dependencies', 4, 7],
    ['propertyNames', 6],
    ['dependentRequired', 2019],
    ['dependentSchemas', 2019],
    ['unevaluatedProperties', 2019],
  ],
  array: [
    ['items'],
    ['minItems'],
    ['maxItems'],
    ['uniqueItems'],
    ['additionalItems', 4, 2019],
    ['contains', 6],
    ['prefixItems', 2019],
    ['minContains', 2019],
    ['maxContains', 2019],
    ['unevaluatedItems', 2019],
  ],
  number: [['minimum'], ['maximum'], ['exclusiveMinimum'], ['exclusiveMaximum'], ['multipleOf']],
  string: [['minLength'], ['maxLength'], ['pattern']],
};

/** Reads `type` and the keywords that go with each type, in one schema object. */
export class TypedKeywords {
  private readonly present = new Map<string, Json>();
  private readonly constrained = new Set<string>();

  constructor(
    private readonly source: JsonObject,
    private readonly dialect: Dialect,
    private readonly load: (json: Json) => Shape,
  ) {
    for (const [type, keywords] of Object.entries(KEYWORDS)) {
      for (const [keyword, since = 4, until = 2020] of keywords) {
        const value = source.members.get(keyword);
        if (!value || dialect < since || dialect > until) continue;
        this.present.set(keyword, value);
        this.constrained.add(type);
      }
    }
  }

  /** One shape for `type`, and one for each other type that keywords constrain. */
  shapes(): Shape[] {
    const written = this.source.members.get('type');
    const listed = written?.kind === 'array' ? written.items : written ? [written] : [];
    const types = [...new Set(listed.map((type) => typeOf(expectKind(type, 'string'))))];
    const covered = types.map((type) => (type === 'integer' ? 'number' : type));
    const implied = [...this.constrained].filter((type) => !covered.includes(type));
    const parts = types.map((type) => this.shape(type));
    const declared: Shape[] =
      written?.kind === 'array'
        ? [{ kind: 'combined', criterion: 'anyOf', parts, source: written }]
        : parts;
    return [...declared, ...implied.map((type) => this.shape(type))];
  }

  private shape(type: string): Shape {
    if (type === 'null' || type === 'boolean') return { kind: type, source: this.source };
    if (type === 'object') return this.object();
    if (type === 'array') return this.array();
    return type === 'string' ? this.string() : this.number(type === 'integer');
  }

  private string(): StringShape {
    const [pattern, format] = [this.present.get('pattern'), this.source.members.get('format')];
    if (format) expectKind(format, 'string');
    return {
      kind: 'string',
      source: this.source,
      bounds: this.counts(COUNTS.string),
      pattern: pattern && checkPattern(pattern),
    };
  }

  private number(integer: boolean): NumberShape {
    const bounds = new Map<string, number>();
    for (const [keyword, value] of this.entries(['minimum', 'maximum', ...EXCLUSIVE])) {
      if (this.dialect === 4 && EXCLUSIVE.includes(keyword)) expectKind(value, 'boolean');
      else bounds.set(keyword, Number(expectKind(value, 'number').text));
    }
    const step = this.present.get('multipleOf');
    return {
      kind: 'number',
      source: this.source,
      integer,
      bounds,
      multipleOf: step && expectKind(step, 'number').text,
    };
  }

  private object(): ObjectShape {
    const required = this.present.get('required');
    const dependencies = this.members('dependencies');
    const lists = dependencies.filter(([, value]) => value.kind === 'array');
    const schemas = dependencies.filter(([, value]) => value.kind !== 'array');
    const patterns = this.members('patternProperties');
    for (const [pattern, value] of patterns) checkPattern(value, pattern);
    this.optional('propertyNames');
    return {
      kind: 'object',
      source: this.source,
      bounds: this.counts(COUNTS.object),
      properties: this.loadEach(this.members('properties')),
      patterns: this.loadEach(patterns),
      required: required ? namesOf(required) : new Set(),
      rest: this.rest(
        this.present.get('additionalProperties') ?? this.present.get('unevaluatedProperties'),
      ),
      dependentNames: new Map(
        [...lists, ...this.members('dependentRequired')].map(([name, source]) => [
          name,
          { source, names: namesOf(source) },
        ]),
      ),
      dependentShapes: this.loadEach([...schemas, ...this.members('dependentSchemas')]),
    };
  }

  private array(): ArrayShape {
    const { all, tuple, rest } = this.itemKeywords();
    const unique = this.present.get('uniqueItems');
    const bounds = this.counts([...COUNTS.array, ...CONTAINS_COUNTS]);
    const contains = this.optional('contains');
    if (contains && this.dialect >= 2019 && !bounds.has('minContains'))
      bounds.set('minContains', 1);
    return {
      kind: 'array',
      source: this.source,
      bounds,
      items: all && this.load(all),
      tuple: tuple ? expectKind(tuple, 'array').items.map(this.load) : [],
      rest: this.rest(rest ?? this.present.get('unevaluatedItems')),
      unique: unique !== undefined && expectKind(unique, 'boolean').value,
    };
  }

  /** What `items` means depends on the draft and on its neighbours. */
  private itemKeywords(): { all?: Json; tuple?: Json; rest?: Json } {
    const [items, prefix, additional] = ['items', 'prefixItems', 'additionalItems'].map((keyword) =>
      this.present.get(keyword),
    );
    if (items?.kind === 'array' && this.dialect === 2020) {
      throw invalid(
        items,
        'draft 2020-12 takes one schema in "items"',
        'List a tuple in "prefixItems".',
      );
    }
    if (items?.kind === 'array') return { tuple: items, rest: additional };
    if (prefix || (this.dialect >= 2019 && items?.kind === 'boolean'))
      return { tuple: prefix, rest: items };
    return { all: items, rest: additional };
  }

  private rest(json: Json | undefined): Rest {
    if (json?.kind === 'boolean') return json.value ? 'open' : 'closed';
    return json ? this.load(json) : 'open';
  }

  private counts(keywords: string[]): Map<string, number> {
    return new Map(
      this.entries(keywords).map(([keyword, value]) => {
        const { text } = expectKind(value, 'number');
        if (this.dialect >= 2019 || fitsInteger(text, 32)) return [keyword, Number(text)];
        throw invalid(value, `"${keyword}" is not a count`, 'Use a whole number below 2147483648.');
      }),
    );
  }

  private entries(keywords: string[]): [string, Json][] {
    return [...this.present].filter(([keyword]) => keywords.includes(keyword));
  }

  private members(keyword: string): [string, Json][] {
    const value = this.present.get(keyword);
    return value ? [...expectKind(value, 'object').members] : [];
  }

  private optional(keyword: string): Shape | undefined {
    const value = this.present.get(keyword);
    return value && this.load(value);
  }

  private loadEach(members: [string, Json][]): Map<string, Shape> {
    return new Map(members.map(([name, value]) => [name, this.load(value)]));
  }
}

function typeOf(json: JsonString): string {
  if (TYPES.includes(json.value)) return json.value;
  throw invalid(json, `${quote(json.value)} is not a type`, `Use one of ${TYPES.join(', ')}.`);
}

function namesOf(json: Json): Set<string> {
  return new Set(expectKind(json, 'array').items.map((name) => expectKind(name, 'string').value));
}
