import type { ComponentChildren, VNode } from 'preact';
import type { Finding } from '#libs/client';
import { count } from '../core/wording.js';
import { Few } from './few.js';
import { Icon } from './icon.js';

export function isError({ severity }: Finding): boolean {
  return severity === 'error';
}

/** Whether its line is one of this file's, and not of an import's. */
export function isWithin(path: string, finding: Finding): finding is Finding & { line: number } {
  return finding.line !== undefined && (finding.path ?? path) === path;
}

/** "2 errors, 1 warning", or nothing. */
export function tally(findings: Finding[]): string {
  const errors = findings.filter(isError).length;
  const warnings = findings.length - errors;
  const parts = [errors && count(errors, 'error'), warnings && count(warnings, 'warning')];
  return parts.filter(Boolean).join(', ');
}

interface ListProps {
  findings: Finding[];
  /** Says where a finding is, as a way to get there. */
  place?: (finding: Finding) => ComponentChildren;
}

/** What blocks comes first, then what breaks something, then style. */
export function FindingList({ findings, place }: ListProps): VNode | null {
  if (findings.length === 0) return null;
  const weight = (finding: Finding): number => (isError(finding) ? 2 : finding.breaks[0] ? 1 : 0);
  return (
    <section class="card" aria-label="Findings">
      <div class="card-head">
        <h2>Findings</h2>
        <span class="muted">{tally(findings)}</span>
      </div>
      <Few items={findings.toSorted((a, b) => weight(b) - weight(a))} first={8}>
        {(finding) => <FindingNote finding={finding}>{place?.(finding)}</FindingNote>}
      </Few>
    </section>
  );
}

export function FindingNote(props: { finding: Finding; children?: ComponentChildren }): VNode {
  const { rule, severity, breaks, message, example, fix } = props.finding;
  const tone = severity === 'error' ? 'bad' : 'warn';
  return (
    <div class={`finding ${tone}`}>
      <span role="img" aria-label={severity}>
        <Icon name={tone} />
      </span>
      <div>
        <p>{withCode(message)}</p>
        {example !== undefined && (
          <p class="muted">
            <b>Example:</b> <code>{JSON.stringify(example)}</code>
          </p>
        )}
        {fix && (
          <p class="muted">
            <b>Fix:</b> {withCode(fix)}
          </p>
        )}
        <p class="facts small">
          {props.children}
          <code>{rule}</code>
          {breaks.length > 0 && <span>breaks {breaks.join(', ')}</span>}
        </p>
      </div>
    </div>
  );
}

/** Findings put code between backticks. */
function withCode(text: string): ComponentChildren {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? <code>{part}</code> : part));
}
