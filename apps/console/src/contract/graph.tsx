import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { VersionKey } from '#libs/client';
import { to } from '../core/addresses.js';
import { SubjectName } from '../ui/names.js';

const FIRST_SHOWN = 12;

export interface GraphNode extends VersionKey {
  note?: string;
  /** It does not import this very version itself. */
  isRemote?: boolean;
}

interface Props {
  imports: GraphNode[];
  centre: VersionKey;
  importers: GraphNode[];
}

/** A contract between what it imports and what imports it. Rows have one height, so edges need no measuring. */
export function Graph({ imports, centre, importers }: Props): VNode {
  const [limit, setLimit] = useState(FIRST_SHOWN);
  const [left, right] = [imports.slice(0, limit), importers.slice(0, limit)];
  return (
    <section class="card" aria-label="Imports">
      <div class="graph">
        <Column title="Imports" side="left" nodes={left} total={imports.length} />
        <Edges side="left" nodes={left} />
        <div class="node centre">
          <SubjectName subject={centre.subject} />
          <span class="muted small">v{centre.version}</span>
        </div>
        <Edges side="right" nodes={right} />
        <Column title="Imported by" side="right" nodes={right} total={importers.length} />
      </div>
      {Math.max(imports.length, importers.length) > limit && (
        <button class="more" onClick={() => setLimit(limit * 8)}>
          Show more
        </button>
      )}
    </section>
  );
}

interface SideProps {
  side: 'left' | 'right';
  nodes: GraphNode[];
}

function Column({
  title,
  side,
  nodes,
  total,
}: SideProps & { title: string; total: number }): VNode {
  return (
    <>
      <h2 class={side}>
        {title} <span class="count">{total}</span>
      </h2>
      <ul class={side}>
        {nodes.length === 0 && <li class="muted">Nothing</li>}
        {nodes.map(({ subject, version, note, isRemote }) => (
          <li>
            <a
              class={isRemote ? 'node remote' : 'node'}
              href={to.contract(subject, version, 'imports')}
              title={subject}
            >
              <SubjectName subject={subject} />
              <span class="muted small">
                v{version}
                {note && ` · ${note}`}
              </span>
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}

function Edges({ side, nodes }: SideProps): VNode {
  const middle = nodes.length / 2;
  return (
    <svg
      class={`edges ${side}`}
      viewBox={`0 0 2 ${nodes.length || 1}`}
      preserveAspectRatio="none"
      style={{ '--rows': nodes.length }}
      aria-hidden="true"
    >
      {nodes.map(({ isRemote }, row) => (
        <path
          class={isRemote ? 'remote' : undefined}
          d={`M0 ${middle}C1 ${middle} 1 ${row + 0.5} 2 ${row + 0.5}`}
        />
      ))}
    </svg>
  );
}
