import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { recordedOutput } from '../testing/recorded-output.js';
import { printFindings, type LocatedFinding } from './findings.js';
import { withProgress } from './progress.js';

const FINDING: LocatedFinding = { rule: 'R', severity: 'error', breaks: [], message: 'Wrong.' };
const CONTROLS = 'a\x1b]0;title\x07\r\n\x9b2J\u202eb';

describe('output', () => {
  it('has colour on a terminal only, and not under NO_COLOR', () => {
    const coloured = (options) => {
      const { out, printed } = recordedOutput(options);
      out.line(['red', 'x']);
      return printed.stdout;
    };
    expect(coloured({ isTTY: true })).toBe('\x1b[31mx\x1b[39m\n');
    expect(coloured({})).toBe('x\n');
    expect(coloured({ isTTY: true, env: { NO_COLOR: '1' } })).toBe('x\n');
  });

  it('shows control characters in place of obeying them', () => {
    const { out, printed } = recordedOutput();
    out.line(CONTROLS);
    expect(printed.stdout).toBe('a\\u001b]0;title\\u0007\\u000d\\u000a\\u009b2J\\u202eb\n');
  });

  it('prints JSON that is harmless and means the same', () => {
    const { out, printed } = recordedOutput({ json: true });
    out.result([CONTROLS, '##[error]']);
    expect(JSON.parse(printed.stdout)).toEqual([CONTROLS, '##[error]']);
    expect(printed.stdout).not.toMatch(/[^\n -~]|##\[/);
  });

  it('gives a file exactly to a pipe, and harmlessly to a terminal', () => {
    const [pipe, terminal] = [recordedOutput(), recordedOutput({ isTTY: true })];
    for (const { out } of [pipe, terminal]) out.file('a\x1b[2J\r\nb');
    expect([pipe.printed.stdout, terminal.printed.stdout]).toEqual([
      'a\x1b[2J\r\nb',
      'a\\u001b[2J\nb\n',
    ]);
  });

  it('leaves out a token that a server repeats', () => {
    const { out, printed } = recordedOutput({
      json: true,
      env: { CONTRACTS_TOKEN: 'very-secret' },
    });
    out.note('No such key: very-secret');
    out.result({ detail: 'very-secret' });
    expect(printed.stderr + printed.stdout).toBe(
      'No such key: [token]\n{\n  "detail": "[token]"\n}\n',
    );
  });
});

describe('a finding', () => {
  const printedFor = (finding: Partial<LocatedFinding>, options = {}) => {
    const { out, printed } = recordedOutput(options);
    printFindings(out, [{ ...FINDING, ...finding }]);
    return printed;
  };

  it('has its caret under the column, after tabs and astral characters', () => {
    const { stderr } = printedFor({
      file: 'a.proto',
      line: 12,
      column: 4,
      sourceLine: '\t𝒳 x',
      fix: 'Mend.',
    });
    expect(stderr).toBe(
      'a.proto:12:4: error: Wrong. [R]\n  12 | \t𝒳 x\n     | \t  ^\n  fix: Mend.\n',
    );
  });

  it('shows only the part of a long line that is around the column', () => {
    const sourceLine = `${'a'.repeat(5000)}X${'b'.repeat(5000)}`;
    const [, excerpt, caret] = printedFor({ line: 1, column: 5001, sourceLine }).stderr.split('\n');
    expect([excerpt.length < 140, caret.indexOf('^')]).toEqual([true, excerpt.indexOf('X')]);
  });

  it('cannot bring a workflow command of its own into GitHub Actions', () => {
    const message = '100%\n::add-mask::x\n ##[group]';
    const { stdout, stderr } = printedFor({ file: '::a,b', line: 1, message }, { annotate: true });
    expect(stdout).toBe(
      '::error file=%3A%3Aa%2Cb,line=1,title=R::100%25%0A::add-mask::x%0A ##[group]\n',
    );
    expect(stderr).not.toMatch(/^\s*::|##\[/m);
  });
});

describe('progress', () => {
  afterEach(() => void jest.useRealTimers());

  async function after(ms: number, isTTY: boolean) {
    jest.useFakeTimers();
    const { out, printed } = recordedOutput({ isTTY });
    await withProgress(out, 'Pushing', () => jest.advanceTimersByTimeAsync(ms));
    return printed.stderr;
  }

  it('is silent on a short run', async () => expect(await after(400, true)).toBe(''));
  it('clears itself on a terminal', async () =>
    expect(await after(600, true)).toBe('Pushing… 1 s\r\x1b[K'));
  it('is sparing in a log', async () => {
    expect(await after(25_000, false)).toBe('Pushing… 5 s\nPushing… 10 s\nPushing… 20 s\n');
  });
});
