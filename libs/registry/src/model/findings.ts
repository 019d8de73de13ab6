import type { Finding, Observation } from '#libs/formats';

export type Place = Pick<Finding, 'path' | 'line' | 'column'>;

type Remark = Omit<Observation, 'breaks'>;

export function error(remark: Remark): Finding {
  return { ...remark, severity: 'error', breaks: [] };
}

export function warning(remark: Remark): Finding {
  return { ...remark, severity: 'warning', breaks: [] };
}

export function isError(finding: Finding): boolean {
  return finding.severity === 'error';
}

export function passes(findings: readonly Finding[]): boolean {
  return !findings.some(isError);
}

export function about(subject: string, findings: readonly Finding[]): Finding[] {
  return findings.map((finding) => ({ ...finding, subject }));
}

/** The first error as a sentence, with how many follow. */
export function summarize(findings: readonly Finding[]): string {
  const [first, ...others] = findings.filter(isError);
  if (first === undefined) return '';
  const place = [first.path, first.line, first.column].filter((part) => part !== undefined);
  return [
    first.line === undefined ? '' : `${place.join(':')}:`,
    asSentence(first.message),
    first.fix === undefined ? '' : `Fix: ${asSentence(first.fix)}`,
    others.length === 0 ? '' : `(${others.length} more in "findings")`,
  ]
    .filter((part) => part !== '')
    .join(' ');
}

export function asSentence(text: string): string {
  return /[.?!;]$/.test(text) ? text : `${text}.`;
}
