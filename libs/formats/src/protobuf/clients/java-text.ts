// Confluent's Java client prints a few things that protoc refuses, and cannot read a few that
// protoc takes.
import { quote, unescape } from '../syntax/strings.js';
import { tokensOf } from '../syntax/tokens.js';

/** It runs to the end of a text that never closes the list, so that no part is searched twice. */
const BYTES_FIELD = /^( *(?:\w+ )?bytes \w+ = \d+ \[)([^]*?)(?=\]\s*;|(?![^]))/gm;
const UNQUOTED_DEFAULT = /default = (?<=(?:^|\n +)default = )(?!\s*(?:["']|\/[*/]))/;
const JSON_NAME_LAST = /,\n +json_name = .*$/;
/** Java's `toString` of bytes, which stands in an option for the bytes themselves. */
const BYTE_STRING = /<ByteString@[\da-f]+ size=\d+ contents=("(?:[^"\\\n]|\\.)*")>/g;

/** Java prints bytes without quotes. A text that protoc takes comes back as it is. */
export function withQuotedBytes(text: string): string {
  if (!text.includes('bytes ') && !text.includes('<ByteString@')) return text;
  return text
    .replace(BYTE_STRING, '$1')
    .replace(BYTES_FIELD, (_, head: string, options: string) => head + withQuotedDefault(options));
}

/** Java prints the default last but for `json_name`, and several options on a line each. */
function withQuotedDefault(options: string): string {
  const found = UNQUOTED_DEFAULT.exec(options);
  if (!found) return options;
  const start = found.index + found[0].length;
  const lines = found.index === 0 ? options : options.replace(/\n *$/, '');
  const printed = lines.slice(start).replace(JSON_NAME_LAST, '');
  const literal = quote(bytesPrintedAs(printed));
  return options.slice(0, start) + literal + options.slice(start + printed.length);
}

/**
 * From a descriptor, Java prints bytes with escapes. From a text that it has read, it prints a
 * character for each byte, and indents what follows a line break.
 */
export function bytesPrintedAs(printed: string): Buffer {
  const octal = (character: string): string => `\\${character.charCodeAt(0).toString(8)}`;
  return unescape(printed.replace(/\n +/g, '\n').replace(/[\x80-\xFF]/g, octal));
}

/** A zero byte of a default, as Java prints it, would make the text one that cannot be stored. */
export function withEscapedZeroBytes(text: string): string {
  if (!text.includes('\0')) return text;
  return text.replace(/default = .*/g, (line) => line.replaceAll('\0', '\\000'));
}

/** Java's parser ends a number at a plus sign, so `1e+10` becomes `1e10`. */
export function withPlainExponents(text: string): string {
  if (!/[\d.]e\+\d/i.test(text)) return text;
  let plain = '';
  let copied = 0;
  for (const { text: token, start } of tokensOf(text)) {
    if (!/^[\d.]+e\+/i.test(token)) continue;
    const sign = start + token.indexOf('+');
    plain += text.slice(copied, sign);
    copied = sign + 1;
  }
  return plain + text.slice(copied);
}
