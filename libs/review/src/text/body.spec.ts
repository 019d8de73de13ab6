import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import type { Finding } from '#libs/formats';
import { changeOf, detailsOf } from '../testing/fixtures.js';
import { AS_SUBMITTED, renderBody } from './body.js';
import { plainTitle } from './markdown.js';

const finding = (message: string, severity: Finding['severity'] = 'warning'): Finding => ({
  rule: 'FIELD_RENAMED',
  severity,
  breaks: ['json'],
  message,
  path: 'user.proto',
  line: 4,
});

/** Every place that takes someone's text gets `text`. */
function bodyFilledWith(text: string, count = 1) {
  const lines = Array.from({ length: count }, (_, index) => `${index}${text}`);
  const change = changeOf({
    subject: text,
    breakingReason: text,
    diff: text,
    served: {
      ...{ rules: text, metadata: text, path: { from: text, to: text } },
      references: lines.map((name) => {
        const key = { subject: text, version: 1 };
        return { name, from: key, to: key, direct: true, review: 'none', diff: text };
      }),
    },
    additions: lines,
    findings: lines.map((line) => ({ ...finding(line), fix: line, path: line })),
    carried: [{ version: 1, state: 'rejected', proposalId: 1, additions: lines }],
    importers: lines.map((subject) => ({ subject, version: 1 })),
  });
  return renderBody(detailsOf(Array(count).fill(change), text, text), AS_SUBMITTED);
}

/** What CommonMark would read as Markdown or HTML: no code and no escaped characters. */
function liveText(body: string) {
  return body
    .replace(/^(`{3,})\w+\n[^]*?^ {0,3}\1`* *$/gm, '')
    .replace(/\\.|(`+)(?!`).*?(?<!`)\1(?!`)/g, '');
}

describe('the pull request body', () => {
  it('leads with the verdict, and ends with the diff', () => {
    const change = changeOf({
      breakingReason: 'Nobody reads JSON',
      findings: [finding('Field "id" is now "key".')],
      additions: ['field isAdmin = 3 (bool)'],
      carried: [{ version: 1, state: 'rejected', proposalId: 3, additions: ['field age = 4'] }],
      importers: [{ subject: 'orders', version: 5 }],
    });
    expect(
      renderBody(detailsOf([change], 'For the admin page'), AS_SUBMITTED).split('\n\n'),
    ).toEqual([
      '## Deliberate break: 1.0.1',
      '- Adds `getUser_2` as **1.0.1**, after version 1 at 1.0.0 (addition change)',
      'Proposal 7, submitted by `ada`. Merge to apply it, or close to reject it.',
      '### Deliberate break',
      '```text\nNobody reads JSON\n```',
      '### Why',
      '```text\nFor the admin page\n```',
      '### Findings',
      '- **warning** `user.proto:4` Field "id" is now "key". (`FIELD_RENAMED`; breaks json)',
      '### Added',
      '- `field isAdmin = 3 (bool)`',
      '### Carried from unpublished versions',
      '- `field age = 4`, from version 1 (**rejected**)',
      '### Imported by',
      '- `orders_5`',
      '### Diff',
      '```diff\n@@ -1,1 +1,2 @@\n+  bool isAdmin = 3;\n```',
    ]);
  });

  it("gives an edited head's findings in place of the submission's", () => {
    const details = detailsOf([changeOf({ findings: [finding('Old news')] })]);
    const body = renderBody(details, {
      ok: false,
      edited: true,
      findings: [finding('New', 'error')],
    });
    expect(body).toMatch(/^## Does not pass[^]*edited after submission[^]*\*\*error\*\*.* New/);
    expect(body).not.toContain('Old news');
  });

  it("keeps people's text from mentioning, closing, linking or breaking out", () => {
    const marks = ['`', '```', '\n', '\r', '\n```\n', '\\', ' ', '<b>', '<!--', '[x](y)', '~~~'];
    const orders = ['@ada', 'fixes #1', 'GH-1', 'https://github.com/a/b/issues/1', '[skip ci]'];
    const texts = fc.string({ unit: fc.constantFrom(...marks, ...orders), minLength: 1 });
    const property = fc.property(texts, (text) => {
      const body = bodyFilledWith(text);
      expect(body + plainTitle(text)).not.toMatch(/@ada|#1|\bGH-1|issues\/1|\[skip/);
      expect(liveText(body)).not.toMatch(/[`<[~]|:\/\/\w/);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it.each([
    ['one huge contract', 'line @a\n'.repeat(100_000), 1],
    ['a run of backticks', '`'.repeat(200_000), 1],
    ['much of everything', '*é'.repeat(3000), 60],
  ])("stays within GitHub's limit with %s", (_name, text, count) => {
    const body = bodyFilledWith(text, count);
    expect(body.length).toBeLessThan(65_000);
    expect(body).toMatch(/^## .*\n\n\*\*This is cut short[^]*### Rules\n\n`{3,}diff[^]*### Diff\n/);
  });

  it('folds followers away, and names a retirement', () => {
    const follows = [{ subject: 'money', version: 3 }];
    const changes = [
      changeOf({ action: 'retire', subject: 'old' }),
      changeOf({ follows, diff: '' }),
    ];
    expect(renderBody(detailsOf(changes), AS_SUBMITTED).split('\n\n').slice(0, 5)).toEqual([
      '## Passes: 1 version, 1 retirement',
      '- Retires `old`, whose versions still resolve',
      '<details><summary>1 follower: the text is unchanged, and an import has moved on</summary>',
      '- Adds `getUser_2` as 1.0.1, following `money_3`',
      '</details>',
    ]);
  });

  it('gives a long diff the room that short ones leave, and is then not cut', () => {
    const diffs = ['+long\n'.repeat(8000), ...Array(20).fill('+short\n')];
    const changes = diffs.map((diff, index) => changeOf({ subject: `s${index}`, diff }));
    expect(renderBody(detailsOf(changes), AS_SUBMITTED)).not.toMatch(/cut short|…/);
  });

  it('counts the changes that it has no room for', () => {
    const changes = Array.from({ length: 1000 }, (_, index) => changeOf({ subject: `s${index}` }));
    const body = renderBody(detailsOf(changes), AS_SUBMITTED);
    expect(body).toMatch(/^## Passes: 1000 versions[^]*- and \d+ more/);
    expect(body.length).toBeLessThan(65_000);
  });
});
