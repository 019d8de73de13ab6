import type { VNode } from 'preact';
import type { Contract } from '#libs/client';
import { metadataLines, ruleLines } from '../core/annotations.js';

/** A version's rules and metadata, where it has any. */
export function Annotations({ metadata, ruleSet }: Pick<Contract, 'metadata' | 'ruleSet'>): VNode {
  return (
    <>
      <Lines title="Rules" note="Serializers run them on each record" lines={ruleLines(ruleSet)} />
      <Lines title="Metadata" lines={metadataLines(metadata)} />
    </>
  );
}

function Lines(props: { title: string; note?: string; lines: string[] }): VNode | null {
  const { title, note, lines } = props;
  if (lines.length === 0) return null;
  return (
    <section class="card" aria-label={title}>
      <div class="card-head">
        <h2>{title}</h2>
        {note && <span class="muted">{note}</span>}
      </div>
      {lines.map((line) => (
        <p class="list-row">
          <code class="prose">{line}</code>
        </p>
      ))}
    </section>
  );
}
