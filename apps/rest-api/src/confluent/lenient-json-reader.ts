import { ConfluentRefusal, MAX_NUMBER } from '#libs/registry';

export function toInteger(text: string): number | undefined {
  const number = /^[+-]?\d{1,20}$/.test(text) ? Number(text) : Infinity;
  return Math.abs(number) <= MAX_NUMBER ? number : undefined;
}

/**
 * A JSON object, read as leniently as Confluent's server does: unknown members are ignored, null is
 * as good as absent, and a scalar is converted where that is plain.
 */
export class LenientJsonReader {
  constructor(
    private readonly values: Record<string, unknown>,
    private readonly path = '',
  ) {}

  names(): string[] {
    return Object.keys(this.values).filter((name) => !this.isNull(name));
  }

  isNull(name: string): boolean {
    return this.values[name] === null;
  }

  text(name: string): string | undefined {
    return this.read(name, 'a string', scalar);
  }

  integer(name: string): number | undefined {
    return this.read(name, 'an integer', (value) => toInteger(scalar(value) ?? ''));
  }

  boolean(name: string): boolean | undefined {
    return this.read(name, 'true or false', (value) => {
      const text = scalar(value)?.toLowerCase();
      return text === 'true' || text === 'false' ? text === 'true' : undefined;
    });
  }

  object(name: string): LenientJsonReader | undefined {
    return this.read(name, 'an object', (value) => this.nested(name, value));
  }

  texts(name: string): string[] {
    return this.list(name, 'a list of strings', scalar);
  }

  objects(name: string): LenientJsonReader[] {
    return this.list(name, 'a list of objects', (value) => this.nested(name, value));
  }

  /** Every member, as `read` gives it. */
  map<Value>(read: (name: string) => Value): Record<string, Value> {
    return Object.fromEntries(this.names().map((name) => [name, read(name)]));
  }

  private nested(name: string, value: unknown): LenientJsonReader | undefined {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return undefined;
    return new LenientJsonReader(value as Record<string, unknown>, `${this.path}${name}.`);
  }

  private list<Item>(name: string, kind: string, convert: Converter<Item>): Item[] {
    const items = this.read(name, kind, (value) => {
      const converted = Array.isArray(value) ? value.map(convert) : [undefined];
      return converted.includes(undefined) ? undefined : (converted as Item[]);
    });
    return items ?? [];
  }

  private read<Value>(name: string, kind: string, convert: Converter<Value>): Value | undefined {
    const value = this.values[name];
    if (value === undefined || value === null) return undefined;
    const converted = convert(value);
    if (converted !== undefined) return converted;
    throw new ConfluentRefusal(400, `"${this.path}${name.slice(0, 60)}" must be ${kind}.`);
  }
}

export type MemberReader = (body: LenientJsonReader, name: string) => unknown;

/** Undefined means that the value is of another kind. */
type Converter<Value> = (value: unknown) => Value | undefined;

function scalar(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : undefined;
}
