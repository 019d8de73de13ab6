import type { Json } from '../json/value.js';

/**
 * A schema as Confluent's rules see it: keywords of one kind make one shape, and a schema with
 * several kinds, such as `type` and `enum`, is the `allOf` of their shapes.
 */
export type Shape = Concrete | ReferenceShape;
export type Concrete =
  | SimpleShape
  | StringShape
  | NumberShape
  | EnumShape
  | ObjectShape
  | ArrayShape
  | CombinedShape
  | NotShape;

export type Criterion = 'allOf' | 'anyOf' | 'oneOf';

interface Written {
  source: Json;
}

export interface Bounded extends Written {
  /** By keyword, such as `maxLength`. */
  bounds: Map<string, number>;
}

export interface SimpleShape extends Written {
  /** The last three have no inside that the rules look at. */
  kind: 'any' | 'none' | 'null' | 'boolean' | 'conditional' | 'meta-schema' | 'endless $ref';
}

export interface StringShape extends Bounded {
  kind: 'string';
  pattern: string | undefined;
}

export interface NumberShape extends Bounded {
  kind: 'number';
  integer: boolean;
  multipleOf: string | undefined;
}

export interface EnumShape extends Written {
  kind: 'enum';
  /** Keyed so that equal values have one key. */
  values: Map<string, Json>;
}

/** What a schema says of the properties or items that it does not list. */
export type Rest = Shape | 'open' | 'closed';

export interface ObjectShape extends Bounded {
  kind: 'object';
  properties: Map<string, Shape>;
  patterns: Map<string, Shape>;
  required: Set<string>;
  rest: Rest;
  dependentNames: Map<string, { source: Json; names: Set<string> }>;
  dependentShapes: Map<string, Shape>;
}

export interface ArrayShape extends Bounded {
  kind: 'array';
  /** The schema of every item. */
  items: Shape | undefined;
  tuple: Shape[];
  rest: Rest;
  unique: boolean;
}

export interface CombinedShape extends Written {
  kind: 'combined';
  criterion: Criterion;
  parts: Shape[];
}

export interface NotShape extends Written {
  kind: 'not';
  negated: Shape;
}

export interface ReferenceShape extends Written {
  kind: 'reference';
  target(): Shape;
  /** The end of its chain of references, once that is known. */
  resolved?: Concrete;
}

export function resolve(shape: Shape): Concrete {
  if (shape.kind !== 'reference') return shape;
  const chain = new Set<ReferenceShape>();
  let end: Shape = shape;
  while (end.kind === 'reference' && !chain.has(end)) {
    chain.add(end);
    end = end.resolved ?? end.target();
  }
  const resolved: Concrete =
    end.kind === 'reference' ? { kind: 'endless $ref', source: end.source } : end;
  for (const link of chain) link.resolved = resolved;
  return resolved;
}

/** `shape` and all that is reached from it through the combinations that `opens` accepts. */
export function unfold(shape: Shape, opens: (combined: CombinedShape) => boolean): Concrete[] {
  const reached = new Set([resolve(shape)]);
  for (const next of reached) {
    if (next.kind === 'combined' && opens(next))
      next.parts.forEach((part) => reached.add(resolve(part)));
  }
  return [...reached];
}
