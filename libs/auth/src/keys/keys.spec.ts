import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { can, mayManageKey, qualify, type Grant } from '#libs/registry';

const text = (letters: string) =>
  fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 3 });
const context = fc.constantFrom('.', '.pay');
const role = fc.constant('admin' as const);
const grant = fc.record({ role, context, subjects: text('ab*') }, { requiredKeys: ['role'] });
const holder = (own: Grant) => ({ id: 'key:1', name: 'lead', grants: [own] });
const mayManage = (own: Grant, made: Grant) =>
  mayManageKey(holder(own), { name: 'key', grants: [made] });

describe('the keys that an admin may manage', () => {
  it('include their own, and reach no subject that the admin does not', () => {
    const property = fc.property(grant, grant, context, text('ab*'), (own, made, where, name) => {
      const reaches = (one: Grant) => can(holder(one), 'administer', qualify(where, name));
      expect(mayManage(own, own)).toBe(true);
      if (reaches(made) && !reaches(own)) expect(mayManage(own, made)).toBe(false);
    });
    fc.assert(property, { seed: 6, numRuns: 3000 });
  });
});
