import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { can, ROLES } from '#libs/registry';
import { mayPropose } from './grants.js';

it('offers to propose exactly where the server allows it', () => {
  const text = (letters: string) =>
    fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 3 });
  const grant = fc.record(
    {
      role: fc.constantFrom(...ROLES),
      context: fc.constantFrom('.', '.x'),
      subjects: text('a.(**'),
    },
    { requiredKeys: ['role'] },
  );
  const subject = fc
    .tuple(fc.constantFrom('', ':.x:'), text('ab.('))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(fc.array(grant, { maxLength: 2 }), subject, (grants, subject) => {
      const caller = { id: 'key', name: 'key', grants };
      expect(mayPropose(grants, subject)).toBe(can(caller, 'propose', subject));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
