/** A setting that stops the start. The message never repeats the value, which may be a secret. */
export class SettingError extends Error {
  constructor(
    readonly setting: string,
    advice: string,
  ) {
    super(`${setting} ${advice}`);
  }
}

const TRUE_WORDS = ['true', '1', 'yes', 'on'];
const FALSE_WORDS = ['false', '0', 'no', 'off'];

/** Reads typed values from variables. An empty variable is unset, and reads as undefined. */
export class Environment {
  constructor(private readonly variables: Readonly<Record<string, string | undefined>>) {}

  without(names: RegExp): Environment {
    const kept = Object.entries(this.variables).filter(([name]) => !names.test(name));
    return new Environment(Object.fromEntries(kept));
  }

  text(name: string): string | undefined {
    return this.variables[name]?.trim() || undefined;
  }

  number(name: string, min: number, max: number): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const value = /^\d+(\.\d+)?$/.test(text) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    throw new SettingError(name, `must be a number from ${min} to ${max}.`);
  }

  integer(name: string, min: number, max: number): number | undefined {
    const value = this.number(name, min, max);
    if (value === undefined || Number.isInteger(value)) return value;
    throw new SettingError(name, `must be a whole number from ${min} to ${max}.`);
  }

  boolean(name: string): boolean | undefined {
    const word = this.text(name)?.toLowerCase();
    if (word === undefined) return undefined;
    if (TRUE_WORDS.includes(word)) return true;
    if (FALSE_WORDS.includes(word)) return false;
    throw new SettingError(name, 'must be true or false.');
  }

  /** One of `choices`, in any letter case. */
  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : choose(name, text, choices);
  }

  choices<Choice extends string>(name: string, choices: readonly Choice[]): Choice[] | undefined {
    return this.list(name)?.map((text) => choose(name, text, choices));
  }

  /** A comma list or a JSON array of strings. */
  list(name: string): string[] | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const items = /^\[\s*["'\]]/.test(text) ? parseStrings(text) : text.split(',');
    if (items === undefined) {
      throw new SettingError(name, 'must be a comma list (a,b) or a JSON array (["a","b"]).');
    }
    return items.map((item) => item.trim()).filter((item) => item !== '');
  }
}

function choose<Choice extends string>(
  name: string,
  text: string,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
  if (choice === undefined) throw new SettingError(name, `must be one of ${choices.join(', ')}.`);
  return choice;
}

function parseStrings(json: string): string[] | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return Array.isArray(value) && value.every((item) => typeof item === 'string')
      ? value
      : undefined;
  } catch {
    return undefined;
  }
}
