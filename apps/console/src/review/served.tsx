import type { ComponentChildren, VNode } from 'preact';
import type { ReferenceChange, ServedChanges } from '#libs/client';
import { UnifiedDiff } from '../code/unified-diff.js';
import { Badge, type Tone } from '../ui/badge.js';
import { VersionLink } from '../ui/names.js';

const REVIEWS: Record<NonNullable<ReferenceChange['review']>, [Tone, string]> = {
  reviewed: ['good', 'Reviewed'],
  none: ['bad', 'Published without review'],
  'this-proposal': ['info', 'In this proposal'],
};

/** What a merge changes beside the text. Nothing is folded or cut, and rules come first. */
export function Served({ rules, metadata, path, references }: ServedChanges): VNode {
  return (
    <>
      {rules && <Part title="Rules" diff={rules} />}
      {references.map(({ name, from, to, direct, review, diff }) => (
        <Part title={direct ? 'Import' : 'Indirect import'} diff={diff}>
          <code>{name}</code>
          <span>
            {from ? <VersionLink {...from} /> : 'none'} → {to ? <VersionLink {...to} /> : 'none'}
          </span>
          {review && <Badge tone={REVIEWS[review][0]}>{REVIEWS[review][1]}</Badge>}
        </Part>
      ))}
      {path && (
        <Part title="Path">
          <code>{path.from === null ? path.to : `${path.from} → ${path.to}`}</code>
        </Part>
      )}
      {metadata && <Part title="Metadata" diff={metadata} />}
      {(rules || metadata || path || references.length > 0) && <Part title="Text" />}
    </>
  );
}

function Part(props: { title: string; diff?: string; children?: ComponentChildren }): VNode {
  return (
    <div class="served">
      <p class="row">
        <b>{props.title}</b>
        {props.children}
      </p>
      {props.diff && <UnifiedDiff text={props.diff} />}
    </div>
  );
}
