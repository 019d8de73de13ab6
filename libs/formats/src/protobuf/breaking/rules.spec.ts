import { beforeAll, describe, expect, it } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../../../../test/support/folders.js';
import { CATALOG } from './catalog.js';
import { reversed } from './check.js';
import { CHANGES } from './fixtures/changes.js';
import { bufRules, bufVerdicts, CATEGORY_OF } from './testing/buf.js';
import { mutatedPair } from './testing/mutation.js';
import { bufClassesOf, compared, compiledPairs, fileOf, summaryOf } from './testing/pairs.js';
import { randomFile } from './testing/random-file.js';

const BUF_RULES = bufRules();

/** The pairs on which a class differs from buf's category, or we name a rule that buf does not. */
async function disagreementsWithBuf(pairs, schemas) {
  const verdicts = await bufVerdicts(pairs);
  return pairs.flatMap((pair, index) => {
    const { breaks } = compared(schemas[index]);
    const ids = [...verdicts[index]];
    const theirs = bufClassesOf(ids.map((id) => ({ breaks: BUF_RULES.get(id) })));
    const strays = breaks.filter(({ rule }) => BUF_RULES.has(rule) && !ids.includes(rule));
    const agrees = bufClassesOf(breaks).join() === theirs.join() && strays.length === 0;
    return agrees ? [] : [{ ...pair, ours: breaks, buf: ids }];
  });
}

describe('the rule table', () => {
  it("has every rule of buf's, in buf's categories", () => {
    const rules = Object.values(CATALOG).flatMap((checks) => checks.flatMap(({ rules }) => rules));
    const ours = rules
      .map((rule) => `${rule.id} ${bufClassesOf([rule])}`)
      .filter((line) => !line.endsWith(' '));
    const theirs = [...BUF_RULES];
    expect(new Set(ours)).toEqual(new Set(theirs.map(([id, classes]) => `${id} ${classes}`)));
  });

  it('is what docs/reference/rules.md shows (run `node scripts/write-rules-page.js`)', () => {
    const script = path.join(ROOT, 'scripts/write-rules-page.js');
    const page = execFileSync(process.execPath, [script, '--print'], { encoding: 'utf8' });
    expect(fs.readFileSync(path.join(ROOT, 'docs/reference/rules.md'), 'utf8')).toBe(page);
  });
});

describe('the pairs that buf labelled', () => {
  const cases = JSON.parse(
    fs.readFileSync(new URL('fixtures/buf-cases.json', import.meta.url), 'utf8'),
  );
  let schemas;

  beforeAll(async () => {
    const apart = (text, index) => text.replaceAll('ferry.v1', `ferry${index}.v1`);
    schemas = await compiledPairs(
      cases.map(({ before, after }, index) => ({
        before: apart(before, index),
        after: apart(after, index),
      })),
    );
  });

  it.each(cases.map(({ name }, index) => [name, index]))('%s', (_, index) => {
    const labelled = Object.keys(CATEGORY_OF).filter(
      (name) => cases[index].breaks[CATEGORY_OF[name]],
    );
    expect(bufClassesOf(compared(schemas[index]).breaks)).toEqual(labelled);
  });
});

describe('one finding for each cause, with all its classes', () => {
  const pairs = CHANGES.map(([, before, after], index) => ({
    before: fileOf(before, `case${index}`),
    after: fileOf(after, `case${index}`),
  }));
  let schemas;

  beforeAll(async () => {
    schemas = await compiledPairs(pairs);
  });

  it.each(CHANGES.map(([name], index) => [name, index]))('%s', (_, index) => {
    const [, , , findings, direction] = CHANGES[index];
    expect(summaryOf(compared(schemas[index], direction))).toEqual(findings);
  });

  it('agrees with buf on all of these', async () => {
    expect(await disagreementsWithBuf(pairs, schemas)).toEqual([]);
  });
});

describe('generated files, mutated', () => {
  const pairs = Array.from({ length: 400 }, (_, index) =>
    mutatedPair(`seed ${index}`, (choose) => randomFile(`generated${index}`, choose)),
  );
  let schemas;

  beforeAll(async () => {
    schemas = await compiledPairs(pairs);
  });

  it('get the verdict of `buf breaking` in all three categories', async () => {
    expect(await disagreementsWithBuf(pairs, schemas)).toEqual([]);
  });

  it('fail Confluent forward when they fail backward the other way round, and full when either', () => {
    const fails = (pair, direction) =>
      compared(pair, direction).breaks.some((each) => each.confluentRule);
    const forward = schemas.map((pair) => fails(pair, 'forward'));
    expect(forward).toContain(true);
    expect(forward).toEqual(schemas.map((pair) => fails(reversed(pair), 'backward')));
    expect(schemas.map((pair) => fails(pair, 'full'))).toEqual(
      schemas.map((pair, index) => forward[index] || fails(pair, 'backward')),
    );
  });
});
