import fs from 'node:fs';
import path from 'node:path';
import dotenv from 'dotenv';
import { Environment, SettingError } from './environment.js';

type Variables = Readonly<Record<string, string | undefined>>;

const OUR_NAME = '(?:CONTRACTS|DATABASE|GITHUB|KAFKA|POSTGRES|READER|RESTAPI)_[A-Z_]+';
const LINE_WITH_OUR_NAME = new RegExp(`^[ \\t]*(?:\\w+ +|\\$env:)?(${OUR_NAME})\\b`, 'gm');
// dotenv would cut `a#b` short, where shells and Docker Compose keep it whole.
const BARE_VALUE_WITH_HASH = /^([ \t]*(?:export +)?\w+=)([^\s'"`#]*#[^\s']*)/gm;

/** The real environment, laid over the `.env` file of `folder`. */
export function loadEnvironment(
  folder: string = process.cwd(),
  variables: Variables = process.env,
): Environment {
  const entries = [readEnvFile(path.join(folder, '.env')), variables].flatMap((source) =>
    Object.entries(source).filter(([, value]) => value?.trim()),
  );
  return new Environment(Object.fromEntries(entries));
}

function readEnvFile(file: string): Variables {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // A folder named .env is a Python environment.
    if (code === 'ENOENT' || code === 'EISDIR') return {};
    throw new SettingError(file, `cannot be read (${code}). Check its owner and permissions.`);
  }
  const text = decode(bytes).replaceAll('\uFEFF', '').replace(/\r\n?/g, '\n');
  const variables = dotenv.parse(text.replace(BARE_VALUE_WITH_HASH, "$1'$2'"));
  for (const [, name = ''] of text.matchAll(LINE_WITH_OUR_NAME)) checkEntry(name, variables);
  return variables;
}

/** PowerShell and Notepad write UTF-16, with or without a byte-order mark. */
function decode(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'feff' || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  if (mark === 'fffe' || bytes[1] === 0) return new TextDecoder('utf-16le').decode(bytes);
  return bytes.toString('utf8');
}

/** A setting that was meant but not understood must not pass for one that is unset. */
function checkEntry(name: string, variables: Variables): void {
  const value = variables[name];
  if (value === undefined) {
    throw new SettingError(name, `in .env must be written as ${name}=value.`);
  }
  if (value.includes('\uFFFD')) {
    throw new SettingError(name, 'in .env is not valid text. Save the file as UTF-8.');
  }
  if (/^[“”‘’„]|^["'](?!.*["'])/s.test(value)) {
    throw new SettingError(name, 'in .env has a curly or unclosed quote. Use a pair of " or \'.');
  }
}
