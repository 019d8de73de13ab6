import { describe, expect, it } from '@jest/globals';
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { chooser, relatives } from '../json/testing/choices.js';
import { type Draft, generatedSchema, generatedValue } from './testing/generated.js';
import { json } from './testing/schemas.js';

const RUNS = 700;
const VALUES = Array.from({ length: 1500 }, (_, index) => generatedValue(chooser(`${index}`)));

describe.each<Draft>([7, 2020])('JSON Schema verdicts of draft %d, held against ajv', (draft) => {
  const ajv = new (draft === 7 ? Ajv : Ajv2020)({
    strict: false,
    validateSchema: false,
    code: { optimize: false },
  });
  addFormats.default(ajv);

  it('pass no pair that refuses an earlier value, and give true examples', async () => {
    const seen = { included: 0, examples: 0, safety: 0, undecided: 0 };

    for (const [before, after] of fc.sample(
      relatives((choices) => generatedSchema(choices, draft)),
      { seed: 15, numRuns: RUNS },
    )) {
      if (JSON.stringify(before) === JSON.stringify(after)) continue;
      const { breaks } = await json.compare(before, after);
      const [wasValid, isValid] = [ajv.compile(before), ajv.compile(after)];
      const isRefusedNow = (value: unknown) => wasValid(value) && !isValid(value);
      const examples = breaks.filter((found) => 'example' in found).map(({ example }) => example);
      const isIncluded = breaks.every((found) => found.breaks.join() === 'confluent');

      expect({
        before,
        after,
        falseExamples: examples.filter((example) => !isRefusedNow(example)),
        missed: isIncluded ? VALUES.filter(isRefusedNow).slice(0, 1) : [],
      }).toEqual({ before, after, falseExamples: [], missed: [] });

      seen.included += Number(isIncluded);
      seen.examples += Number(examples.length > 0);
      seen.safety += Number(breaks.some((found) => found.breaks.includes('safety')));
      seen.undecided += Number(!isIncluded && examples.length === 0);
    }

    expect(Math.min(seen.included, seen.examples)).toBeGreaterThan(30);
    expect(seen.safety).toBeGreaterThan(5);
    expect(seen.undecided).toBeLessThan(seen.examples / 3);
  }, 600_000);
});
