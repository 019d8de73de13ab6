import fs from 'node:fs';
import { expect, it } from '@jest/globals';
import { sha256 } from '#libs/formats';
import { folderForEachTest } from '../testing/trees.js';
import { writeTree } from './write.js';

const stage = folderForEachTest();

function write(files: Record<string, string>, earlier: Record<string, string> = {}, force = false) {
  return writeTree(stage.folder.at('out'), {
    files: new Map(Object.entries(files)),
    previous: new Map(Object.entries(earlier).map(([name, text]) => [name, sha256(text)])),
    record: { name: 'lock', text: '' },
    force,
  });
}

it.each([
  '../a',
  '/a',
  'a/../../b',
  'a\\..\\b',
  'C:a',
  '.git/config',
  'GIT~1/config',
  'nul.proto',
  'a.',
  'a\0',
  'é'.repeat(128),
])('writes nothing where a name is %j', (name) => {
  expect(() => write({ fine: '', [name]: '' })).toThrow('cannot be a file name');
  expect(stage.folder.read('.')).toEqual({});
});

it.each([
  ['a', 'A'],
  ['a/x', 'A/y'],
  ['a', 'a/b'],
  ['a/b', 'a'],
  ['\u00e9', 'e\u0301'],
  ['x', 'LOCK'],
])('does not write %j beside %j', (first, second) => {
  expect(() => write({ [first]: '', [second]: '' })).toThrow('cannot both be there');
});

it.each([
  ['a', '../outside'],
  ['a/b', '../../outside/b'],
  ['lock', '../outside/b'],
])('does not go through a link at %s, even by force', (link, to) => {
  const { folder } = stage;
  folder.write('.', { 'outside/b': 'theirs' });
  fs.mkdirSync(folder.at(link === 'a' ? 'out' : 'out/a'), { recursive: true });
  fs.symlinkSync(to, folder.at(`out/${link}`));
  expect(() => write({ 'a/b': 'ours' }, {}, true)).toThrow('is a link');
  expect(folder.read('outside')).toEqual({ b: 'theirs' });
});

it("overwrites a file of the user's only by force", () => {
  stage.folder.write('out', { a: 'theirs' });
  expect(() => write({ b: '', a: 'ours' })).toThrow('--force');
  expect(stage.folder.read('out')).toEqual({ a: 'theirs' });
  expect(write({ a: 'ours' }, {}, true).written).toEqual(['a']);
});

it('removes what it wrote before, unless that was edited or lies outside', () => {
  stage.folder.write('.', { 'out/old/a': '1', 'out/edited': '2', 'out/kept': '1', outside: '1' });
  const earlier = { 'old/a': '1', edited: '1', kept: '1', '../outside': '1' };
  expect(write({ kept: '1' }, earlier)).toEqual({ written: [], removed: ['old/a'] });
  expect(fs.readdirSync(stage.folder.at('out'))).toEqual(['edited', 'kept', 'lock']);
  expect(fs.existsSync(stage.folder.at('outside'))).toBe(true);
});
