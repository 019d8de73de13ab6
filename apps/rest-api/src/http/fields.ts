// Each decorator both validates a DTO's member and describes it in the OpenAPI document.
import { applyDecorators, type Type as Class } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Transform, Type } from 'class-transformer';
import { IsOptional, ValidateBy, ValidateNested } from 'class-validator';
import { MAX_NUMBER, Refusal } from '#libs/registry';
import { verbatim, type Shape } from '../openapi/shapes.js';

const MAX_ITEMS = 100;

export interface FieldOptions {
  description?: string;
  example?: unknown;
  required?: boolean;
  /** Keeps null, which otherwise means the same as leaving the member out. */
  nullable?: boolean;
}

interface Kind {
  schema: object;
  expected: string;
  accepts: (value: unknown) => boolean;
  convert?: (value: unknown) => unknown;
}

function field(
  { schema, expected, accepts, convert }: Kind,
  options: FieldOptions,
): PropertyDecorator {
  const { required = false, nullable = false, ...described } = options;
  return applyDecorators(
    ApiProperty({ ...schema, ...described, required }),
    Transform(({ value }: { value: unknown }) => {
      if (value === null) return nullable ? null : undefined;
      return convert ? convert(value) : value;
    }),
    ...(required ? [] : [IsOptional()]),
    ValidateBy({
      name: 'field',
      validator: {
        validate: accepts,
        defaultMessage: (given) =>
          `$property ${given?.value === undefined ? 'is missing, and ' : ''}must be ${expected}`,
      },
    }),
  );
}

/** Any string. The core says what is wrong with a subject or a schema. */
export function AnyText(options: FieldOptions): PropertyDecorator {
  const accepts = (value: unknown): boolean => typeof value === 'string';
  return field({ schema: { type: String }, expected: 'a string', accepts }, options);
}

/** Any strings, as many as the core takes. */
export function AnyTexts(options: FieldOptions): PropertyDecorator {
  const accepts = (value: unknown): boolean =>
    Array.isArray(value) && value.every((item) => typeof item === 'string');
  return field({ schema: { type: [String] }, expected: 'an array of strings', accepts }, options);
}

function textKind(maxLength: number, pattern: RegExp, expected: string): Kind {
  return {
    schema: { type: String, maxLength },
    expected,
    accepts: (value) =>
      typeof value === 'string' && value.length <= maxLength && pattern.test(value),
  };
}

export function Prose(maxLength: number, options: FieldOptions): PropertyDecorator {
  const expected = `a text of at most ${maxLength} characters, without NUL`;
  const blank = options.nullable ? null : undefined;
  const convert = (value: unknown): unknown =>
    typeof value === 'string' && value.trim() === '' ? blank : value;
  return field({ ...textKind(maxLength, /^[^\0\p{Cs}]*$/u, expected), convert }, options);
}

function lineKind(maxLength: number): Kind {
  const expected = `a string of 1 to ${maxLength} characters, none a control character`;
  return textKind(maxLength, /^[^\p{Cc}\p{Cs}]+$/u, expected);
}

export function Line(maxLength: number, options: FieldOptions): PropertyDecorator {
  return field(lineKind(maxLength), options);
}

export function Lines(pattern: RegExp, what: string, options: FieldOptions): PropertyDecorator {
  return field(listOf(textKind(255, pattern, what), { type: 'string' }), options);
}

const GITHUB_NAME = textKind(
  255,
  /^\w[\w-]*(\/[\w.-]+)?$/,
  'a GitHub user or org/team, without "@"',
);

export function GitHubName(options: FieldOptions): PropertyDecorator {
  return field(GITHUB_NAME, options);
}

export function GitHubNames(options: FieldOptions): PropertyDecorator {
  return field(listOf(GITHUB_NAME, { type: 'string' }), options);
}

export function WholeNumber(
  options: FieldOptions,
  minimum = 1,
  maximum = MAX_NUMBER,
): PropertyDecorator {
  const kind: Kind = {
    schema: { type: 'integer', minimum, maximum },
    expected: `a whole number from ${minimum} to ${maximum}`,
    convert: (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
    accepts: (value) =>
      Number.isInteger(value) && Number(value) >= minimum && Number(value) <= maximum,
  };
  return field(kind, options);
}

export function Flag(options: FieldOptions): PropertyDecorator {
  const accepts = (value: unknown): boolean => typeof value === 'boolean';
  return field({ schema: { type: Boolean }, expected: 'true or false', accepts }, options);
}

/** In any letter case. */
function choiceKind(choices: readonly string[]): Kind {
  return {
    schema: { type: String, enum: choices },
    expected: `one of ${choices.join(', ')}`,
    convert: (value) =>
      choices.find((c) => typeof value === 'string' && c.toLowerCase() === value.toLowerCase()) ??
      value,
    accepts: (value) => choices.includes(value as string),
  };
}

export function Choice(choices: readonly string[], options: FieldOptions): PropertyDecorator {
  return field(choiceKind(choices), options);
}

/** An array, or a comma list. */
export function Choices(choices: readonly string[], options: FieldOptions): PropertyDecorator {
  return field(listOf(choiceKind(choices), { type: 'string', enum: choices }), options);
}

export function ChoiceByName(choices: readonly string[], options: FieldOptions): PropertyDecorator {
  const kind: Kind = {
    schema: { type: 'object', additionalProperties: { type: 'string', enum: choices } },
    expected: `an object whose values are ${choices.join(', ')}`,
    accepts: (value) => isObject(value) && Object.values(value).every(choiceKind(choices).accepts),
  };
  return field(kind, options);
}

export function Nested(dto: Class, options: FieldOptions): PropertyDecorator {
  const kind = { schema: { type: dto }, expected: 'an object', accepts: isObject };
  return applyDecorators(
    field(kind, options),
    ValidateNested(),
    Type(() => dto),
  );
}

export function NestedList(dto: Class, options: FieldOptions): PropertyDecorator {
  const accepts = (value: unknown): boolean => Array.isArray(value) && value.every(isObject);
  const kind = { schema: { type: [dto] }, expected: 'an array of objects', accepts };
  return applyDecorators(
    field(kind, options),
    ValidateNested({ each: true }),
    Type(() => dto),
  );
}

/** A member that `parse` reads as it was sent. Its `Refusal` is reported with the others' faults. */
export function Parsed(
  shape: Shape,
  { nullable, description }: FieldOptions,
  parse: (sent: unknown, name: string) => unknown,
): PropertyDecorator {
  return applyDecorators(
    ApiProperty({ ...verbatim(shape), description, required: false }),
    // Keeps class-transformer from copying the value, which loses keys such as "constructor".
    Type(() => Boolean),
    Transform(({ obj, key }) => {
      const sent = (obj as Record<string, unknown>)[key];
      try {
        return sent === null ? (nullable ? null : undefined) : parse(sent, key);
      } catch (cause) {
        if (cause instanceof Refusal) return cause;
        throw cause;
      }
    }),
    ValidateBy({
      name: 'field',
      validator: {
        validate: (value) => !(value instanceof Refusal),
        defaultMessage: (given) =>
          `$property: ${(given?.value as Refusal).message.replace(/\.$/, '')}`,
      },
    }),
  );
}

function listOf({ expected, accepts, convert }: Kind, items: object): Kind {
  return {
    schema: { type: 'array', items, maxItems: MAX_ITEMS },
    expected: `an array whose items are each ${expected}`,
    convert: (value) => {
      const list = typeof value === 'string' ? value.split(',').map((item) => item.trim()) : value;
      return Array.isArray(list) ? [...new Set(convert ? list.map(convert) : list)] : list;
    },
    accepts: (value) => Array.isArray(value) && value.length <= MAX_ITEMS && value.every(accepts),
  };
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
