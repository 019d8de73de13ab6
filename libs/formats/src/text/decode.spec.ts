import { describe, expect, it } from '@jest/globals';
import iconv from 'iconv-lite';
import { cleanText, decodeText } from './decode.js';

const TEXT = '// Größe in €\r\nsyntax = "proto3";\r\n';

describe('decodeText', () => {
  const encodings = ['utf8', 'utf16le', 'utf16be', 'utf32le', 'utf32be'];
  it.each(encodings)('reads %s with and without a mark', (encoding) => {
    for (const addBOM of [true, false]) {
      const bytes = iconv.encode(TEXT, encoding, { addBOM });
      const isGuess = !addBOM && encoding !== 'utf8';
      const warnings = isGuess ? [{ rule: 'ENCODING_GUESSED' }] : [];
      expect(decodeText(bytes, 'PROTOBUF')).toMatchObject({ ok: true, text: TEXT, warnings });
    }
  });

  it('reads Windows-1252 in comments, beside UTF-8', () => {
    const bytes = Buffer.concat([Buffer.from('// é\n'), iconv.encode(TEXT, 'windows-1252')]);
    expect(decodeText(bytes, 'PROTOBUF')).toMatchObject({ ok: true, text: `// é\n${TEXT}` });
  });

  it.each([
    ['windows-1251', 'Заказ', 'Çàêàç'],
    ['windows-1253', 'Τιμή', 'ÔéìÞ'],
    ['windows-1252', 'été', 'été'],
  ])('shows how it read a comment in %s', (encoding, word, readAs) => {
    const bytes = iconv.encode(`syntax = "proto3";\n// ${word}\n`, encoding);
    expect(decodeText(bytes, 'PROTOBUF')).toMatchObject({
      warnings: [
        {
          rule: 'ENCODING_GUESSED',
          message: expect.stringContaining(`Windows-1252: "${readAs}"`),
          fix: expect.stringContaining('UTF-8'),
          line: 2,
        },
      ],
    });
  });

  it('turns carriage returns alone into line feeds', () => {
    expect(decodeText(Buffer.from('// a\rmessage A {}\r'), 'PROTOBUF')).toEqual({
      ok: true,
      text: '// a\nmessage A {}\n',
      warnings: [],
    });
  });

  it.each([
    ['PROTOBUF', '// é\noption go_package = "é";', 2, 22],
    ['AVRO', '{"doc": "é"}', 1, 10],
  ] as const)('does not guess the code page of a string in %s', (type, text, line, column) => {
    expect(decodeText(Buffer.from(text, 'latin1'), type)).toMatchObject({
      errors: [{ message: expect.stringContaining('byte 0xE9'), line, column }],
    });
  });

  it.each([
    ['NUL', Buffer.from('message A {}\0')],
    ['middle of a character', Buffer.from('\uFEFFmessage', 'utf16le').subarray(0, -1)],
    ['surrogate', Buffer.from('\uFEFF// \uD800', 'utf16le')],
  ])('names a %s', (cause, bytes) => {
    expect(decodeText(bytes, 'PROTOBUF')).toMatchObject({
      errors: [{ rule: 'TEXT_ENCODING', message: expect.stringContaining(cause) }],
    });
  });
});

it('cleanText drops a byte-order mark and keeps line ends', () => {
  expect(cleanText(`\uFEFF${TEXT}`)).toBe(TEXT);
});
