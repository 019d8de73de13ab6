import { afterAll, describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { removeFolder, ROOT, temporaryFolder } from '../../../test/support/folders.js';
import { loadEnvironment } from './env-file.js';
import { Environment } from './environment.js';
import { readSettings } from './settings.js';

const folder = temporaryFolder('env');
afterAll(() => removeFolder(folder));

function load(content: string | Buffer, real = {}) {
  fs.writeFileSync(path.join(folder, '.env'), content);
  return loadEnvironment(folder, real);
}

const LINES = 'POSTGRES_PASSWORD=pé\r\nRESTAPI_PORT=1\r\n';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

describe('loadEnvironment', () => {
  it.each([
    ['CRLF', LINES],
    ['CR', LINES.replaceAll('\n', '')],
    ['a byte-order mark', `\uFEFF${LINES}`],
    ['UTF-16', utf16(`\uFEFF${LINES}`)],
    ['big-endian UTF-16', utf16(`\uFEFF${LINES}`).swap16()],
    ['UTF-16 with no mark', utf16(LINES)],
  ])('reads a file with %s', (_, content) => {
    const environment = load(content);
    expect(['POSTGRES_PASSWORD', 'RESTAPI_PORT'].map((name) => environment.text(name))).toEqual([
      'pé',
      '1',
    ]);
  });

  it.each([
    ['export GITHUB_TOKEN="a b"', 'a b'],
    ["  GITHUB_TOKEN = 'a#b' # note", 'a#b'],
    ['GITHUB_TOKEN=a#b$c # note', 'a#b$c'],
    ['GITHUB_TOKEN= # note', undefined],
    ['GITHUB_TOKEN="a\nb"', 'a\nb'],
    ['# GITHUB_TOKEN=a', undefined],
  ])('reads %j', (line, value) => {
    expect(load(line).text('GITHUB_TOKEN')).toBe(value);
  });

  it.each([
    ['GITHUB_TOKEN abc', /written as GITHUB_TOKEN=value/],
    ['set GITHUB_TOKEN=abc', /written as/],
    ['$env:GITHUB_TOKEN="abc"', /written as/],
    ['GITHUB_TOKEN=“abc”', /curly/],
    ['GITHUB_TOKEN="abc', /unclosed/],
    [Buffer.from('GITHUB_TOKEN=é', 'latin1'), /UTF-8/],
  ])('refuses to guess at %s', (line, message) => {
    expect(() => load(line)).toThrow(message);
  });

  it('lets the real environment win, unless its value is empty', () => {
    const environment = load('A=file\nB=file', { A: 'real', B: '' });
    expect([environment.text('A'), environment.text('B')]).toEqual(['real', 'file']);
  });

  it('needs no file', () => {
    expect(loadEnvironment(path.join(folder, 'none'), { A: 'real' }).text('A')).toBe('real');
  });

  it('finds only the defaults in .env.example', () => {
    const example = load(fs.readFileSync(path.join(ROOT, '.env.example')));
    expect(readSettings(example, 'serve')).toEqual(readSettings(new Environment({}), 'serve'));
  });
});
