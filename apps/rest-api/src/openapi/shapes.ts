import type { OpenAPIObject } from '@nestjs/swagger';

type Components = NonNullable<OpenAPIObject['components']>;
export type Shape = NonNullable<Components['schemas']>[string];
export type LenientJsonReader = Record<string, Shape>;

export const STRING: Shape = { type: 'string' };
export const INTEGER: Shape = { type: 'integer' };
export const BOOLEAN: Shape = { type: 'boolean' };
export const TIME: Shape = { type: 'string', format: 'date-time' };
/** Whole answers that are not JSON. */
export const TEXT: Shape = { type: 'string' };
export const BINARY: Shape = { type: 'string', format: 'binary' };

export const ref = (name: string): Shape => ({ $ref: `#/components/schemas/${name}` });
export const listOf = (items: Shape): Shape => ({ type: 'array', items });
export const eitherOf = (...anyOf: Shape[]): Shape => ({ anyOf });
export const oneOf = (values: readonly string[]): Shape => ({ type: 'string', enum: [...values] });

/** OpenAPI 3.0 cannot make a reference nullable, so `shape` must be written out. */
export function orNull(shape: Shape): Shape {
  const values = 'enum' in shape && { enum: [...(shape.enum as unknown[]), null] };
  return { ...shape, ...values, nullable: true };
}

export function object(required: LenientJsonReader, optional: LenientJsonReader = {}): Shape {
  const names = Object.keys(required);
  const properties = { ...required, ...optional };
  return { type: 'object', properties, ...(names.length > 0 && { required: names }) };
}
