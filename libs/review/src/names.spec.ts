import { spawnSync } from 'node:child_process';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { parseSubject } from '#libs/registry';
import { branchOf, fileOf, versionOfFile } from './names.js';
import { changeOf } from './testing/fixtures.js';

const fileFor = (subject: string, version = 1, caseCollisionIndex = 0) =>
  fileOf('contracts', changeOf({ subject, version, caseCollisionIndex }));
const branchFor = (subject: string, version = 1, caseCollisionIndex = 0) =>
  branchOf({ id: 1, kind: 'add', changes: [changeOf({ subject, version, caseCollisionIndex })] });

function isSubject(text: string) {
  try {
    return parseSubject(text) === text;
  } catch {
    return false;
  }
}

const PIECES = [...'aA1-_.=+/:@{ \\*éÉ😀', '=2F', '==1', '.lock', ':.a:', 'con', 'x'.repeat(99)];
const subjects = fc
  .string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 5 })
  .filter(isSubject);

describe('file and branch names', () => {
  it.each([
    ['getUser', 'getUser'],
    ['com.acme.orders-value', 'com.acme.orders-value'],
    [':.payments:orders', 'payments+orders'],
    ['../../etc/passwd', '=2E=2E=2F.=2E=2Fetc=2Fpasswd'],
    ['a b+é', 'a=20b=2B=C3=A9'],
    ['con', 'con'],
    ['NUL.v1', 'NUL=2Ev1'],
  ])('writes %s as %s', (subject, stem) => {
    expect(fileFor(subject)).toBe(`contracts/${stem}_1.proto`);
    expect(branchFor(subject)).toBe(`add-${stem}-1`);
  });

  it('marks a subject that differs from an earlier one only in case', () => {
    expect(fileFor('GetUser', 3, 1)).toBe('contracts/GetUser==1_3.proto');
  });

  it('gives each format its extension, also at the root', () => {
    expect(fileOf('', changeOf({ schemaType: 'AVRO' }))).toBe('getUser_2.avsc');
    expect(fileOf('a/b', changeOf({ schemaType: 'JSON' }))).toBe('a/b/getUser_2.json');
  });

  it.each([
    ['delete', 'delete-getUser-2'],
    ['delete-subject', 'delete-getUser-all'],
    ['batch', 'proposal-12'],
  ] as const)('names the branch of a %s', (kind, branch) => {
    expect(branchOf({ id: 12, kind, changes: [changeOf({ action: 'delete' })] })).toBe(branch);
  });

  it('never gives two versions one name, whatever the letter case', () => {
    const caseCollisions = new Map<string, number>();
    const names = [...new Set(fc.sample(subjects, { seed: 1, numRuns: 5000 }))].flatMap(
      (subject) => {
        const caseCollisionIndex = caseCollisions.get(subject.toLowerCase()) ?? 0;
        caseCollisions.set(subject.toLowerCase(), caseCollisionIndex + 1);
        return [1, 11].flatMap((n) => [
          fileFor(subject, n, caseCollisionIndex),
          branchFor(subject, n, caseCollisionIndex),
        ]);
      },
    );
    expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(names.length);
  });

  it('makes refs that Git accepts, and files that stay in the folder', () => {
    for (const subject of [...fc.sample(subjects, { seed: 2, numRuns: 100 }), '😀'.repeat(255)]) {
      const ref = `refs/heads/${branchFor(subject, 2 ** 31 - 1, 999)}`;
      expect([ref, spawnSync('git', ['check-ref-format', ref]).status]).toEqual([ref, 0]);
      expect(Buffer.byteLength(`${ref}.lock`)).toBeLessThanOrEqual(255);
      expect(fileFor(subject)).toMatch(/^contracts\/[\w=+][\w.=+-]{0,250}$/);
    }
  });

  it('reads the version back from any name that was not shortened', () => {
    const short = subjects.filter((subject) => subject.length < 20);
    const property = fc.property(short, fc.nat(2), (subject, caseCollisionIndex) => {
      const name = fileOf('', changeOf({ subject, caseCollisionIndex }));
      expect(versionOfFile(name)).toEqual({ subject, version: 2 });
    });
    fc.assert(property, { seed: 3, numRuns: 500 });
    expect(versionOfFile(fileOf('', changeOf({ subject: 'x'.repeat(255) })))).toBeUndefined();
    expect(versionOfFile('by hand_1.proto')).toBeUndefined();
  });
});
