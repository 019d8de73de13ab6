import type { ArgumentMetadata, PipeTransform, Type } from '@nestjs/common';
import { plainToInstance } from 'class-transformer';
import { validateSync, type ValidationError } from 'class-validator';
import { decodeText } from '#libs/formats';
import { Refusal } from '#libs/registry';

const NOT_DTOS: unknown[] = [undefined, String, Number, Boolean, Object, Buffer];
const FAULTS_SHOWN = 10;

/** Turns a body or a query into the DTO that its parameter declares. */
export class InputPipe implements PipeTransform {
  transform(value: unknown, { type, metatype }: ArgumentMetadata): unknown {
    if (NOT_DTOS.includes(metatype)) return value;
    if (type === 'body') return readBody(metatype as Type<object>, value);
    return type === 'query' ? validated(metatype as Type<object>, value, false) : value;
  }
}

/** An unknown member is refused, since a misspelt one would otherwise be lost in silence. */
export function readBody<Dto extends object>(dto: Type<Dto>, body: unknown): Dto {
  return validated(dto, parseJsonObject(body), true);
}

/** An absent body is an empty object. */
export function parseJsonObject(body: unknown): Record<string, unknown> {
  if (!Buffer.isBuffer(body) || body.length === 0) return {};
  const decoded = decodeText(body, 'JSON');
  if (!decoded.ok) {
    const [{ message = '', fix = '' } = {}] = decoded.errors;
    throw new Refusal('invalid-request', `The body cannot be read: ${message} ${fix}`);
  }
  let value: unknown;
  try {
    value = JSON.parse(decoded.text);
  } catch (cause) {
    throw new Refusal(
      'invalid-request',
      `The body is not JSON (${(cause as SyntaxError).message}). ` +
        'To send a schema file as it is, use POST /contracts/{subject}/versions.',
    );
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    return value as Record<string, unknown>;
  }
  throw new Refusal('invalid-request', 'The body must be a JSON object.');
}

function validated<Dto extends object>(dto: Type<Dto>, plain: unknown, isStrict: boolean): Dto {
  let instance: Dto;
  let errors: ValidationError[];
  try {
    instance = plainToInstance(dto, { ...(plain as object) });
    const options = { whitelist: true, forbidNonWhitelisted: isStrict, stopAtFirstError: true };
    errors = validateSync(instance, options);
  } catch {
    throw new Refusal('invalid-request', 'The request is not in the shape that /docs describes.');
  }
  if (errors.length === 0) return instance;
  const faults = errors.flatMap((error) => describe(error, ''));
  throw new Refusal('invalid-request', `${faults.slice(0, FAULTS_SHOWN).join('; ')}.`);
}

function describe(
  { property, constraints = {}, children = [] }: ValidationError,
  at: string,
): string[] {
  const own = Object.entries(constraints).map(([kind, message]) =>
    kind === 'whitelistValidation'
      ? `${at}${property.slice(0, 60)} is not a known field (see /docs)`
      : `${at}${message}`,
  );
  return [...own, ...children.flatMap((child) => describe(child, `${at}${property}.`))];
}
