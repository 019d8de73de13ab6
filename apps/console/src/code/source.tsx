import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { SchemaType } from '#libs/client';
import { useAddress } from '../core/router.js';
import { Blocks } from '../ui/blocks.js';
import { reveal } from '../ui/reveal.js';
import { CodeLine } from './code-line.js';
import { linesOf } from './syntax.js';

export const LINE_HEIGHT = 20;

/** A file whose lines have the addresses `#L1`, `#L2`… */
export function Source({ type, text }: { type: SchemaType; text: string }): VNode {
  const lines = useMemo(() => linesOf(type, text), [type, text]);
  const target = Number(/^#L(\d+)$/.exec(useAddress().hash)?.[1] ?? 0);
  return (
    <div class="code source">
      <Blocks
        items={lines}
        size={100}
        height={LINE_HEIGHT}
        wanted={target}
        preview={(own) => own.map(({ text }) => text).join('\n')}
      >
        {(line) => (
          <div
            class={line.number === target ? 'line target' : 'line'}
            ref={line.number === target ? reveal : undefined}
          >
            <a class="number" href={`#L${line.number}`} tabIndex={-1}>
              {line.number}
            </a>
            <CodeLine type={type} line={line} />
          </div>
        )}
      </Blocks>
    </div>
  );
}
