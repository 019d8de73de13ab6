// protoc refuses a name that two files of one run declare. So each file that shares a run with
// other callers' files is moved into a package of its own, and its descriptor is moved back.
import protobuf from 'protobufjs/light.js';
import { builtInNames } from '../built-ins.js';
import { RESERVED_WORD } from '../syntax/names.js';
import { type Token, tokensOf } from '../syntax/tokens.js';
import { delimitedField, FILE_FIELD, type WireField, wireFields } from '../wire.js';

export interface PrivateFile {
  /** Every token is where it was, so that positions and comments come out the same. */
  text: string;
  /** The descriptor that the original text compiles to. */
  restore: (encoded: Uint8Array) => Buffer;
}

/** By field number, the way from a FileDescriptorProto to each name that starts with a package. */
interface NamePaths {
  [field: number]: NamePaths | 'name' | undefined;
}
const IN_MESSAGE: NamePaths = { 2: { 6: 'name' } };
IN_MESSAGE[3] = IN_MESSAGE;
const IN_FILE: NamePaths = { 2: 'name', 4: IN_MESSAGE, 6: { 2: { 2: 'name', 3: 'name' } } };

const LOCATION_FIELD = { path: 1, span: 2 } as const;
const LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';

let builtInRoots: Set<string> | undefined;

/** The first words of the built-in files' packages. The feature files are in `pb`. */
function isBuiltInRoot(word: string): boolean {
  builtInRoots ??= new Set(['pb', ...builtInNames().map((name) => name.split('/')[0] ?? '')]);
  return builtInRoots.has(word);
}

/**
 * For a text that imports only built-in files. Undefined unless the move is sure to change nothing
 * else. `taken` has the first words of the packages in the run, and gets this file's.
 */
export function inPrivatePackage(text: string, taken: Set<string>): PrivateFile | undefined {
  const tokens = [...tokensOf(text)];
  const words = new Set(tokens.map((token) => token.text));
  // An extension changes a message that every file sees, and an edition judges a package's name.
  if (words.has('extend') || words.has('edition')) return undefined;
  const freeWord = (length: number): string | undefined => {
    const word = Array.from(LETTERS, (letter) => letter.padEnd(length, '0')).find(
      (each) => !words.has(each) && !taken.has(each),
    );
    if (word) taken.add(word);
    return word;
  };
  const root = packageRootIn(tokens);
  return root ? withRenamedRoot(text, tokens, root, freeWord) : withPackage(text, tokens, freeWord);
}

function packageRootIn(tokens: Token[]): Token | undefined {
  let depth = 0;
  for (const [index, { text }] of tokens.entries()) {
    const startsStatement = index === 0 || /^[;}]$/.test(tokens[index - 1]?.text ?? '');
    if (text === 'package' && depth === 0 && startsStatement) return tokens[index + 1];
    depth += text === '{' ? 1 : text === '}' ? -1 : 0;
  }
  return undefined;
}

/** Replaces the package's first word wherever it stands, if it is never the name of anything else. */
function withRenamedRoot(
  text: string,
  tokens: Token[],
  root: Token,
  freeWord: (length: number) => string | undefined,
): PrivateFile | undefined {
  const old = root.text;
  // A capital could be the name of a map's entry, which no token declares.
  const isPlain = /^[a-z]\w*$/.test(old) && !RESERVED_WORD.test(old) && !isBuiltInRoot(old);
  if (!isPlain || ['features', 'package', 'returns'].includes(old)) return undefined;
  const isOtherUse = (token: Token, index: number): boolean =>
    token.text === old && token !== root && tokens[index + 1]?.text !== '.';
  const word = tokens.some(isOtherUse) ? undefined : freeWord(old.length);
  if (!word) return undefined;

  let renamed = '';
  for (const { text: token, start } of tokens) {
    if (token === old) renamed += text.slice(renamed.length, start) + word;
  }
  const nameBack = (name: string): string =>
    name.replace(/\w+/g, (part) => (part === word ? old : part));
  return {
    text: renamed + text.slice(renamed.length),
    restore: (encoded) => withNames(encoded, IN_FILE, word, nameBack),
  };
}

/** Gives a text with no package one, in a statement at its end. */
function withPackage(
  text: string,
  tokens: Token[],
  freeWord: (length: number) => string | undefined,
): PrivateFile | undefined {
  // Where the file ends is then where its last declaration ends, and no comment changes hands.
  const endsWithBlock = tokens.at(-1)?.text === '}' && tokens.at(-1)?.end === text.trimEnd().length;
  const usesTopLevel = tokens.some(({ text: token, start }, index) => {
    const next = tokens[index + 1]?.text ?? '';
    const startsFullName = token === '.' && !/\w/.test(text.charAt(start - 1));
    return startsFullName ? !isBuiltInRoot(next) : isBuiltInRoot(token) && next !== '.';
  });
  const word = endsWithBlock && !usesTopLevel ? freeWord(4) : undefined;
  if (!word) return undefined;
  const nameBack = (name: string): string =>
    name.startsWith(`.${word}.`) ? name.slice(word.length + 1) : name;
  return {
    text: `${text}\npackage ${word};`,
    restore: (encoded) => withoutPackage(withNames(encoded, IN_FILE, word, nameBack)),
  };
}

function withNames(
  encoded: Uint8Array,
  paths: NamePaths,
  word: string,
  change: (name: string) => string,
): Buffer {
  const parts = wireFields(encoded).map((field) => {
    const path = paths[field.number];
    // Most fields of a message name no type.
    if (path === undefined || !field.value.includes(word)) return field.whole;
    const { number, value } = field;
    const changed =
      path === 'name' ? change(value.toString()) : withNames(value, path, word, change);
    return delimitedField(number, changed);
  });
  return Buffer.concat(parts);
}

function withoutPackage(encoded: Uint8Array): Buffer {
  const parts = wireFields(encoded).flatMap(({ number, value, whole }) => {
    if (number === FILE_FIELD.package) return [];
    return number === FILE_FIELD.sourceCodeInfo
      ? delimitedField(number, withoutLastStatement(value))
      : whole;
  });
  return Buffer.concat(parts);
}

/** The first location is the whole file's, and the last is that of the added statement. */
function withoutLastStatement(sourceInfo: Uint8Array): Buffer {
  const [file, ...locations] = wireFields(sourceInfo).slice(0, -1);
  const last = locations.findLast((each) => numbersOf(each, LOCATION_FIELD.path).length === 2);
  const [line = 0, column = 0] = numbersOf(file, LOCATION_FIELD.span);
  const lastSpan = numbersOf(last, LOCATION_FIELD.span);
  // A span leaves out its last line where that is its first.
  const [endLine = 0, endColumn = 0] = [lastSpan[lastSpan.length === 4 ? 2 : 0], lastSpan.at(-1)];
  const writer = protobuf.Writer.create();
  for (const each of [line, column, ...(endLine === line ? [] : [endLine]), endColumn]) {
    writer.int32(each);
  }
  const wholeFile = delimitedField(1, delimitedField(LOCATION_FIELD.span, writer.finish()));
  return Buffer.concat([wholeFile, ...locations.map(({ whole }) => whole)]);
}

function numbersOf(location: WireField | undefined, field: number): number[] {
  const packed = location && wireFields(location.value).find(({ number }) => number === field);
  const reader = protobuf.Reader.create(packed?.value ?? new Uint8Array());
  const numbers: number[] = [];
  while (reader.pos < reader.len) numbers.push(reader.int32());
  return numbers;
}
