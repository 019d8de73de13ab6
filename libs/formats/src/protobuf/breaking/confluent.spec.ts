import { expect, it } from '@jest/globals';
import fs from 'node:fs';
import {
  describeNeeding,
  sharedFile,
  sharedPath,
} from '../../../../../test/support/requirements.js';
import { compiled } from '../testing/compile.js';
import { compared } from './testing/pairs.js';

const CASES = 'cases/confluent-compatibility.json';

function schemaOf(text, references = []) {
  const imports = Object.fromEntries(references.map(({ name, schema }) => [name, schema]));
  return compiled(text, { imports });
}

describeNeeding(sharedFile(CASES), "Confluent's verdicts on Protobuf", () => {
  const cases = JSON.parse(fs.readFileSync(sharedPath(CASES), 'utf8'));

  it.each(cases.filter(({ schemaType }) => schemaType === 'PROTOBUF'))('$name', async (each) => {
    const before = await schemaOf(each.before, each.beforeReferences);
    const after = await schemaOf(each.after, each.afterReferences);
    const passes = (pair, direction) =>
      compared(pair, direction).breaks.every(({ breaks }) => !breaks.includes('confluent'));

    expect(passes({ before, after }, 'backward')).toBe(each.backwardCompatible);
    expect(passes({ before: after, after: before }, 'forward')).toBe(each.backwardCompatible);
  });
});
