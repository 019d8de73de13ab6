import type { Finding } from '#libs/client';
import { count, harmless, linesOf, type Output, type Part } from './output.js';
import { inCommandTerms } from './wording.js';

/** A finding that has been traced to the user's own file. */
export interface LocatedFinding extends Finding {
  file?: string;
  sourceLine?: string;
}

const EXCERPT_WIDTH = 120;

/** As a compiler prints them, on standard error; under `--format github`, as annotations too. */
export function printFindings(out: Output, findings: readonly LocatedFinding[]): void {
  for (const found of findings) {
    const finding = { ...found, fix: found.fix && inCommandTerms(found.fix) };
    if (out.annotate) out.workflowCommand(annotation(finding));
    for (const parts of describe(finding)) out.note(...parts);
  }
}

export function tally(findings: readonly Finding[]): string {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return `${count(errors, 'error')}, ${count(findings.length - errors, 'warning')}`;
}

function describe(finding: LocatedFinding): Part[][] {
  const { severity, rule, breaks, message, fix, line, column } = finding;
  const file = finding.file ?? finding.path ?? finding.subject;
  const place = [file, line, line && column].filter(Boolean).join(':');
  const [first = '', ...more] = linesOf(message);
  const classes = breaks.length > 0 ? `; breaks ${breaks.join(', ')}` : '';
  const heading: Part[] = [
    ['bold', place && `${place}: `],
    [severity === 'error' ? 'red' : 'yellow', `${severity}: `],
    first,
    ['dim', ` [${rule}${classes}]`],
  ];
  return [
    heading,
    ...more.map((text) => [`  ${text}`]),
    ...excerpt(finding),
    ...exampleOf(finding).map((text): Part[] => [['cyan', '  example: '], text]),
    ...(fix ? linesOf(fix) : []).map((text, index): Part[] => [
      ['cyan', index === 0 ? '  fix: ' : '       '],
      text,
    ]),
  ];
}

function exampleOf({ example }: Finding): string[] {
  return example === undefined ? [] : [JSON.stringify(example)];
}

/** A long line, as in minified JSON, is cut down to the part around the column. */
function excerpt({ sourceLine, line, column }: LocatedFinding): Part[][] {
  if (sourceLine === undefined) return [];
  const characters = [...sourceLine];
  const at = (column ?? 1) - 1;
  const start = at < EXCERPT_WIDTH ? 0 : at - EXCERPT_WIDTH / 2;
  const lead = start > 0 ? '…' : '';
  const tail = characters.length > start + EXCERPT_WIDTH ? '…' : '';
  const number = `  ${line}`;
  const shown: Part[] = [
    ['dim', `${number} | `],
    lead + characters.slice(start, start + EXCERPT_WIDTH).join('') + tail,
  ];
  if (column === undefined) return [shown];
  const indent = harmless(lead + characters.slice(start, at).join('')).replace(/[^\t]/gu, ' ');
  return [shown, [['dim', `${' '.repeat(number.length)} | `], indent, ['green', '^']]];
}

function annotation(finding: LocatedFinding): string {
  const { severity, rule, message, fix, file, line, column } = finding;
  const properties = Object.entries({ ...(file && { file, line, col: column }), title: rule })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${escape(String(value), /[%\r\n:,]/g)}`);
  const examples = exampleOf(finding).map((example) => `Example: ${example}`);
  const lines = [message, ...examples, ...(fix ? [`Fix: ${fix}`] : [])];
  const text = escape(lines.join('\n'), /[%\r\n]/g);
  return `::${severity === 'error' ? 'error' : 'warning'} ${properties.join(',')}::${text}`;
}

function escape(text: string, special: RegExp): string {
  return text.replace(special, encodeURIComponent);
}
