import { Refusal } from '../model/refusal.js';

const malformed = (problem: string): Refusal => new Refusal(422, `Invalid request.\n\n${problem}`);

/** The members of a JSON body or a query, refused unless they have the documented type. */
export class Input {
  private readonly members: Record<string, unknown>;

  constructor(value: unknown = {}) {
    if (typeof value !== 'object' || !value || Array.isArray(value)) {
      throw malformed(`${JSON.stringify(value)} is not an object.`);
    }
    this.members = { ...value };
  }

  raw(name: string): unknown {
    return this.members[name];
  }

  optional(name: string): string | undefined {
    const value = this.raw(name);
    if (value === undefined || typeof value === 'string') return value;
    throw malformed(`For 'properties/${name}', ${JSON.stringify(value)} is not a string.`);
  }

  nullable(name: string): string | undefined {
    return this.raw(name) === null ? undefined : this.optional(name);
  }

  text(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw malformed(`"${name}" wasn't supplied.`);
    return value;
  }

  /** Required, unless there is a fallback. */
  oneOf<Choice extends string>(
    name: string,
    choices: readonly Choice[],
    fallback?: Choice,
  ): Choice {
    const value = this.optional(name) ?? fallback;
    const choice = choices.find((candidate) => candidate === value);
    if (!choice) throw malformed(`For 'properties/${name}', ${value} is not one of ${choices}.`);
    return choice;
  }

  flag(name: string): boolean {
    const value = this.raw(name) ?? false;
    if (typeof value !== 'boolean') throw malformed(`'properties/${name}' is not a boolean.`);
    return value;
  }

  list(name: string): unknown[] {
    const value = this.raw(name) ?? [];
    if (!Array.isArray(value)) throw malformed(`'properties/${name}' is not an array.`);
    return value;
  }

  texts(name: string): string[] {
    return this.list(name).map((item) => new Input({ [name]: item }).text(name));
  }

  base64(name: string): Buffer {
    const text = this.text(name).replaceAll('\n', '');
    if (/[^\w+/=]|_/.test(text)) throw new Refusal(422, `${name} is not valid Base64`);
    return Buffer.from(text, 'base64');
  }
}
