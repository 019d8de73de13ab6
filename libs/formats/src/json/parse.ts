import { printParseErrorCode, visit } from 'jsonc-parser';
import { observe, SchemaError } from './errors.js';
import type { Json, JsonArray, JsonObject, Place } from './value.js';

/** The limits of Confluent's JSON parser. */
export const MAX_DEPTH = 1000;
const MAX_NUMBER_LENGTH = 1000;
const HUGE_EXPONENT = /e[+-]?0*[1-9]\d{9}/i;

const SYNTAX_ERRORS: Record<string, [problem: string, fix: string]> = {
  PropertyNameExpected: ['a key is expected', 'Quote the key, or remove the comma before it.'],
  ValueExpected: ['a value is expected', 'Add the value, or remove the comma before it.'],
  ColonExpected: ['":" is expected', 'Put a colon after the key.'],
  CommaExpected: ['"," is expected', 'Add a comma, or close the object or array before it.'],
  CloseBraceExpected: ['an object is not closed', 'Add the missing "}".'],
  CloseBracketExpected: ['an array is not closed', 'Add the missing "]".'],
  EndOfFileExpected: ['text follows the end of the schema', 'Remove it.'],
  InvalidCommentToken: ['comments are not allowed', 'Move the comment into "$comment".'],
  UnexpectedEndOfComment: ['a comment is not closed', 'Add the missing "*/".'],
  UnexpectedEndOfString: ['a string is not closed', 'Close it on the line where it starts.'],
  InvalidCharacter: ['a string holds a control character', 'Escape it, as in \\t.'],
  InvalidEscapeCharacter: ['a string holds an unknown escape', 'Write a backslash as \\\\.'],
  InvalidUnicode: ['a \\u escape is incomplete', 'Give it four hexadecimal digits.'],
};
const UNKNOWN_TOKEN: [string, string] = [
  'this is not a JSON value',
  'Put strings and keys in double quotes, and write numbers as in -1.5e3.',
];

export interface ParseOptions {
  comments?: boolean;
  /** Told where text follows the value. Without it, such text is an error. */
  onTrailingText?: (place: Place) => void;
}

/** Of two members with one key, the later value stands in the place of the earlier. */
export function parseJson(text: string, path: string, options: ParseOptions = {}): Json {
  const tree = new TreeBuilder(path);
  const source = text.replace(/^\uFEFF/, ' ');
  let trailing = false;
  visit(
    source,
    {
      onObjectBegin: (_offset, _length, line, column) =>
        tree.open({ kind: 'object', members: new Map(), place: tree.placeAt(line, column) }),
      onArrayBegin: (_offset, _length, line, column) =>
        tree.open({ kind: 'array', items: [], place: tree.placeAt(line, column) }),
      // These are also called at the end of a truncated text, with no bracket to show for it.
      onObjectEnd: (_offset, length) => length > 0 && tree.close(),
      onArrayEnd: (_offset, length) => length > 0 && tree.close(),
      onObjectProperty: (key) => tree.expectMember(key),
      onLiteralValue: (value: unknown, offset, length, line, column) =>
        tree.add(literal(value, source.slice(offset, offset + length), tree.placeAt(line, column))),
      onError: (code, _offset, _length, line, column) => {
        const place = tree.placeAt(line, column);
        if (!tree.finished || !options.onTrailingText) {
          throw notJson(place, ...(SYNTAX_ERRORS[printParseErrorCode(code)] ?? UNKNOWN_TOKEN));
        }
        if (!trailing) options.onTrailingText(place);
        trailing = true;
      },
    },
    { disallowComments: !options.comments, allowEmptyContent: true },
  );
  if (!tree.root) throw notJson(tree.placeAt(0, 0), 'it is empty', 'Send the schema as JSON.');
  return tree.root;
}

class TreeBuilder {
  root?: Json;
  private readonly unclosed: (JsonObject | JsonArray)[] = [];
  private key = '';

  constructor(private readonly path: string) {}

  get finished(): boolean {
    return this.root !== undefined && this.unclosed.length === 0;
  }

  placeAt(line: number, column: number): Place {
    const parent = this.unclosed.at(-1);
    const key = parent?.kind === 'array' ? String(parent.items.length) : this.key;
    return { path: this.path, line: line + 1, column: column + 1, parent, key };
  }

  expectMember(key: string): void {
    this.key = key;
  }

  add(json: Json): void {
    const parent = this.unclosed.at(-1);
    if (!parent) this.root = json;
    else if (parent.kind === 'array') parent.items.push(json);
    else parent.members.set(this.key, json);
  }

  open(json: JsonObject | JsonArray): void {
    if (this.unclosed.length === MAX_DEPTH) {
      const message = `The schema nests deeper than ${MAX_DEPTH} levels.`;
      throw new SchemaError([observe('COMPILE_LIMIT', json.place, message, 'Flatten it.')]);
    }
    this.add(json);
    this.unclosed.push(json);
  }

  close(): void {
    this.unclosed.pop();
  }
}

function literal(value: unknown, text: string, place: Place): Json {
  if (typeof value === 'string') return { kind: 'string', value, place };
  if (typeof value === 'boolean') return { kind: 'boolean', value, place };
  if (value === null) return { kind: 'null', place };
  if (text.length > MAX_NUMBER_LENGTH || HUGE_EXPONENT.test(text)) {
    throw notJson(place, 'a number has too many digits', 'Use a shorter number.');
  }
  return { kind: 'number', text, place };
}

function notJson(place: Place, problem: string, fix: string): SchemaError {
  const message = `The schema cannot be read as JSON: ${problem}.`;
  return new SchemaError([observe('INVALID_SCHEMA', place, message, fix)]);
}
