import type { Finding } from '#libs/formats';
import { code, list, prose } from './markdown.js';

export const MAX_FINDINGS_LENGTH = 14_000;

export function findingList(findings: readonly Finding[]): string {
  return list(findingLines(findings), MAX_FINDINGS_LENGTH).text;
}

/** Errors first, so that they are the last to be left out. */
export function findingLines(findings: readonly Finding[]): string[] {
  const errors = findings.filter(({ severity }) => severity === 'error');
  const warnings = findings.filter(({ severity }) => severity !== 'error');
  return [...errors, ...warnings].map(findingLine);
}

export function findingLine(finding: Finding): string {
  const { severity, rule, breaks, message, fix, line, column } = finding;
  const place = [finding.path ?? finding.subject, line, column].filter(Boolean).join(':');
  return [
    `**${severity}**`,
    place && code(place),
    prose(message),
    finding.example !== undefined && `Example: ${code(JSON.stringify(finding.example))}`,
    fix && `Fix: ${prose(fix)}`,
    `(${code(rule)}${breaks.length > 0 ? `; breaks ${breaks.join(', ')}` : ''})`,
  ]
    .filter(Boolean)
    .join(' ');
}
