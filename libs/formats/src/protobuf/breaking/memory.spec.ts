import { describe, expect, it } from '@jest/globals';
import { compiled } from '../testing/compile.js';
import { compare, remember } from './index.js';
import { fileOf, summaryOf } from './testing/pairs.js';

const versionsOf = (bodies) => Promise.all(bodies.map((body) => compiled(fileOf(body))));

/** Compares the last version with the one before it, remembering all but the last. */
function lastOf(versions, deleted = false) {
  const memory = remember(undefined, versions.slice(0, -1));
  return compare(versions.at(-2), versions.at(-1), { direction: 'backward', memory, deleted });
}

const message = (body) => `message M { ${body} }`;
const REUSED = ['FIELD_NUMBER_REUSED safety'];

describe('a number that had dropped out', () => {
  it.each([
    ['under another name', 'string phone = 2;', REUSED],
    ['under another type', 'bytes email = 2;', REUSED],
    ['as a list', 'repeated string email = 2;', REUSED],
    ['as it was', 'string email = 2;', []],
    ['with presence', 'optional string email = 2;', []],
    ['not at all', 'string email = 3;', []],
  ])('comes back %s', async (_, field, findings) => {
    const versions = await versionsOf(['string email = 2;', '', '', field].map(message));
    expect(summaryOf(lastOf(versions))).toEqual(findings);
  });

  it('is named with its old meaning, and raises the model', async () => {
    const versions = await versionsOf(['string email = 2;', '', 'int32 age = 2;'].map(message));
    expect(lastOf(versions)).toMatchObject({
      change: 'model',
      breaks: [
        {
          message: expect.stringContaining('once stood for `string email`'),
          fix: 'Give age a number never used before, and add `reserved 2;` to M.',
        },
      ],
    });
  });

  it('makes one finding with the reservation that it lifts', async () => {
    const versions = await versionsOf(['bool a = 2;', 'reserved 2;', 'bool b = 2;'].map(message));
    expect(summaryOf(lastOf(versions))).toEqual([
      'RESERVED_MESSAGE_NO_DELETE wire json source safety',
    ]);
  });

  it('is remembered when its message was gone too', async () => {
    const nested = (field) => message(`message N { ${field} }`);
    const versions = await versionsOf([nested('bool a = 1;'), '', nested('bool b = 1;')]);
    expect(summaryOf(lastOf(versions))).toEqual(REUSED);
  });

  it.each([
    ['C = 1;', ['ENUM_NUMBER_REUSED safety']],
    ['B = 1;', []],
    ['option allow_alias = true; C = 1; B = 1;', []],
  ])('comes back in an enum as %s', async (values, findings) => {
    const bodies = ['B = 1;', '', values].map((body) => `enum E { A = 0; ${body} }`);
    expect(summaryOf(lastOf(await versionsOf(bodies)))).toEqual(findings);
  });

  it.each([
    ['a reuse', ['bool a = 1;', '', 'bool b = 1;', '', 'bool a = 1;'], REUSED],
    ['a change of type', ['bool a = 1;', 'string a = 1;', '', 'bool a = 1;'], REUSED],
    ['a rename', ['bool a = 1;', 'bool b = 1;', '', 'bool a = 1;'], []],
  ])('goes back to its first meaning after %s', async (_, fields, findings) => {
    expect(summaryOf(lastOf(await versionsOf(fields.map(message))))).toEqual(findings);
  });

  it('is remembered for an extension', async () => {
    const bodies = [
      'optional bool a = 1;',
      'optional bool z = 9;',
      'optional bytes b = 1; optional bool z = 9;',
    ].map((fields) => `syntax = "proto2"; message M { extensions 1 to 9; } extend M { ${fields} }`);
    expect(summaryOf(lastOf(await versionsOf(bodies)))).toEqual(REUSED);
  });

  it('is remembered in an imported type', async () => {
    const versions = await Promise.all(
      ['bool a = 1;', '', 'bool b = 1;'].map((field) =>
        compiled(fileOf('import "m.proto"; message Order { M m = 1; }'), {
          imports: { 'm.proto': fileOf(message(field)) },
        }),
      ),
    );
    expect(lastOf(versions).breaks).toMatchObject([
      { rule: 'FIELD_NUMBER_REUSED', path: 'test.proto' },
    ]);
  });

  it('is all that counts once every version is deleted', async () => {
    const bodies = [
      `${message('bool a = 1; bool b = 2; bool c = 3;')} service S {}`,
      message('bool a = 1; bytes b = 2;'),
    ];
    expect(summaryOf(lastOf(await versionsOf(bodies), true))).toEqual(REUSED);
  });
});

describe('the memory', () => {
  it('is the same in steps as at once, and does not grow with repeats', async () => {
    const [a, b] = await versionsOf(['bool a = 1;', 'bool b = 1; M c = 2;'].map(message));
    const atOnce = remember(undefined, [a, b]);
    expect(remember(remember(undefined, [a]), [b])).toBe(atOnce);
    expect(remember(atOnce, [a, b, a, b])).toBe(atOnce);
  });
});
