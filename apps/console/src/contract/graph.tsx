import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { VersionKey } from '#libs/client';
import { SubjectName } from '../ui/names.js';

const FIRST_SHOWN = 12;

export interface GraphNode {
  /** A subject, or a client. */
  name: string;
  note: string;
  href?: string;
  /** It is not tied to the very version in the centre. */
  isRemote?: boolean;
}

interface Side {
  title: string;
  nodes: GraphNode[];
}

interface Props {
  label: string;
  left: Side;
  centre: VersionKey;
  right: Side;
}

/** A contract between two lists. Rows have one height, so edges need no measuring. */
export function Graph({ label, left, centre, right }: Props): VNode {
  const [limit, setLimit] = useState(FIRST_SHOWN);
  const [first, second] = [left.nodes.slice(0, limit), right.nodes.slice(0, limit)];
  return (
    <section class="card" aria-label={label}>
      <div class="graph">
        <Column title={left.title} side="left" nodes={first} total={left.nodes.length} />
        <Edges side="left" nodes={first} />
        <div class="node centre">
          <SubjectName subject={centre.subject} />
          <span class="muted small">v{centre.version}</span>
        </div>
        <Edges side="right" nodes={second} />
        <Column title={right.title} side="right" nodes={second} total={right.nodes.length} />
      </div>
      {Math.max(left.nodes.length, right.nodes.length) > limit && (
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
        {nodes.length === 0 && <li class="muted">None known</li>}
        {nodes.map(({ name, note, href, isRemote }) => (
          <li>
            <a class={isRemote ? 'node remote' : 'node'} href={href} title={name}>
              <SubjectName subject={name} />
              <span class="muted small">{note}</span>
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
