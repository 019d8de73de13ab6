import { describe, expect, it } from '@jest/globals';
import { annotationsFor, areSameAnnotations, withVersion } from './annotations.js';

const rules = (...names: string[]) => ({ domainRules: names.map((name) => ({ name })) });
const PREVIOUS = { metadata: { properties: { team: 'shop' } }, ruleSet: rules('pii') };

describe("a version's metadata and rule set", () => {
  it("are the previous version's unless they are sent", () => {
    expect(annotationsFor({}, {}, PREVIOUS)).toEqual(PREVIOUS);
    expect(annotationsFor({}, { ruleSet: rules('mask') }, PREVIOUS)).toEqual({
      ...PREVIOUS,
      ruleSet: rules('mask'),
    });
    expect(annotationsFor({}, { metadata: {}, ruleSet: {} }, PREVIOUS)).toEqual({
      metadata: null,
      ruleSet: null,
    });
  });

  it('lie over the default and under the override', () => {
    const config = {
      defaultMetadata: { properties: { a: 'default', b: 'default', c: 'default' } },
      overrideMetadata: { properties: { c: 'override' } },
      overrideRuleSet: { domainRules: [{ name: 'pii', type: 'ENCRYPT' }] },
    };
    const sent = {
      metadata: { properties: { b: 'sent', c: 'sent' } },
      ruleSet: rules('pii', 'mask'),
    };
    expect(annotationsFor(config, sent)).toEqual({
      metadata: { properties: { a: 'default', b: 'sent', c: 'override' } },
      ruleSet: { domainRules: [{ name: 'mask' }, { name: 'pii', type: 'ENCRYPT' }] },
    });
  });

  it('can be compared without the number that they record', () => {
    const [second, third] = [withVersion(PREVIOUS, 2), withVersion(PREVIOUS, 3)];
    expect(areSameAnnotations(second, third)).toBe(false);
    expect(areSameAnnotations(withVersion(second), withVersion(third))).toBe(true);
  });
});
