// The vocabulary in which response DTOs describe their members.
import type { Type } from '@nestjs/common';
import { ApiProperty, getSchemaPath, type OpenAPIObject } from '@nestjs/swagger';

type Schemas = NonNullable<NonNullable<OpenAPIObject['components']>['schemas']>;

/** An OpenAPI schema, or a reference to one. */
export type Shape = Exclude<Schemas[string], { $ref: string }> & { $ref?: string };

/** Every DTO that `ref` was given, for the document to define. */
export const REFERENCED_DTOS = new Set<Type>();

export const STRING: Shape = { type: 'string' };
export const INTEGER: Shape = { type: 'integer' };
export const BOOLEAN: Shape = { type: 'boolean' };
export const TIME: Shape = { type: 'string', format: 'date-time' };
export const ANY_VALUE: Shape = {};

export function ref(dto: Type): Shape {
  REFERENCED_DTOS.add(dto);
  return { $ref: getSchemaPath(dto) };
}

export const listOf = (items: Shape): Shape => ({ type: 'array', items });
export const mapOf = (values: Shape): Shape => ({ type: 'object', additionalProperties: values });
export const eitherOf = (...anyOf: Shape[]): Shape => ({ anyOf });
export const orNull = (shape: Shape): Shape => ({ ...shape, nullable: true });

/** With a title, the client exports the type under that name. */
export function oneOf(values: readonly string[], title?: string): Shape {
  return { type: 'string', enum: [...values], title };
}

export function objectOf(names: readonly string[], value: Shape): Shape {
  const properties = Object.fromEntries(names.map((name) => [name, value]));
  return { type: 'object', properties, required: [...names] };
}

export function Member(shape: Shape, description?: string): PropertyDecorator {
  return ApiProperty({ ...verbatim(shape), description, required: true });
}

export function OptionalMember(shape: Shape, description?: string): PropertyDecorator {
  return ApiProperty({ ...verbatim(shape), description, required: false });
}

/** Nest would otherwise guess from the member's TypeScript type. `tidySchema` unwraps it again. */
export function verbatim(shape: Shape): { type: Type; allOf: Shape[] } {
  return { type: Object, allOf: [shape] };
}
