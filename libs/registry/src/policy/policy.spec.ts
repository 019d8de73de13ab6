import { describe, expect, it } from '@jest/globals';
import { DEFAULT_POLICY, inherit, modeAllows, MODES } from './policy.js';

describe('a policy', () => {
  it('inherits each rule, and each lint level', () => {
    const outer = { rules: { maxBytes: 9, lint: { A: 'error', B: 'error' } } } as const;
    const { rules } = inherit(DEFAULT_POLICY, [outer, { rules: { lint: { B: 'off' } } }]);
    expect(rules).toEqual({ maxBytes: 9, lint: { A: 'error', B: 'off' } });
  });

  it("inherits Confluent's settings one by one, unless /config made the record", () => {
    const outer = { confluent: { compatibilityGroup: 'major' } };
    const inner = { confluent: { normalize: true } };
    expect(inherit(DEFAULT_POLICY, [outer, inner]).confluent).toEqual({ normalize: true });
    expect(inherit(DEFAULT_POLICY, [outer, { ...inner, inheritsConfig: true }]).confluent).toEqual({
      compatibilityGroup: 'major',
      normalize: true,
    });
  });

  it('keeps an outer READONLY_OVERRIDE, and no other outer mode', () => {
    const modeUnder = (mode: (typeof MODES)[number]) =>
      inherit(DEFAULT_POLICY, [{ mode }, { mode: 'READWRITE' }]).mode;
    expect(MODES.map(modeUnder)).toEqual([
      'READWRITE',
      'READWRITE',
      'READONLY_OVERRIDE',
      'READWRITE',
    ]);
  });
});

it.each([
  ['change', ['READWRITE']],
  ['import', ['IMPORT']],
  ['settings', ['READWRITE', 'IMPORT']],
] as const)('takes a write of the kind %s in the modes %j', (write, modes) => {
  expect(MODES.filter((mode) => modeAllows({ ...DEFAULT_POLICY, mode }, write))).toEqual(modes);
});
