import fs from 'node:fs';
import { InvalidArgumentError, type Option } from 'commander';
import { option } from '../shell/define.js';

/** An option whose value is a JSON object, or `@` and the name of a file that holds one. */
export function jsonOption(flag: string, description: string, example: string): Option {
  return option(`${flag} <json>`, `${description}, as JSON or @FILE`).argParser((text) => {
    const value = parse(text.startsWith('@') ? read(text.slice(1)) : text);
    if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
    throw new InvalidArgumentError(`It must be a JSON object, such as ${example}.`);
  });
}

export function metadataOption(flag: string, description: string): Option {
  return jsonOption(flag, description, '{"properties": {"owner": "payments"}}');
}

export function ruleSetOption(flag: string, description: string): Option {
  return jsonOption(flag, description, '{"domainRules": [{"name": "pii", "type": "ENCRYPT"}]}');
}

function read(file: string): string {
  try {
    // Unlike readFileSync's own decoding, this drops a byte order mark.
    return new TextDecoder().decode(fs.readFileSync(file));
  } catch (error) {
    throw new InvalidArgumentError(`It cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
