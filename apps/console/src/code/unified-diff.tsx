import type { VNode } from 'preact';
import { Blocks } from '../ui/blocks.js';
import { withUnseenMarks } from './code-line.js';
import { LINE_HEIGHT } from './source.js';

const LOOKS: Record<string, string> = { '+': 'after changed', '-': 'before changed' };

/** A diff that the server made, from its first hunk on. */
export function UnifiedDiff({ text }: { text: string }): VNode {
  const lines = text.trimEnd().split('\n');
  const firstHunk = lines.findIndex((line) => line.startsWith('@@'));
  return (
    <div class="code one-sided">
      <Blocks items={lines.slice(firstHunk + 1)} size={100} height={LINE_HEIGHT}>
        {(line) => {
          const [, sign = '', rest = '⋯'] = /^([ +-])(.*)$/s.exec(line) ?? [];
          return (
            <div class="diff-row">
              <div class={`line ${LOOKS[sign] ?? ''}`}>
                <span class="number" />
                <span class="sign">{sign === '-' ? '−' : sign}</span>
                <code>{withUnseenMarks(sign || line.startsWith('@@') ? rest : line)}</code>
              </div>
            </div>
          );
        }}
      </Blocks>
    </div>
  );
}
