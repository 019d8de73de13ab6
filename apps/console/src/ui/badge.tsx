import type { ComponentChildren, VNode } from 'preact';
import type { ChangeKind, ProposalState, VersionState } from '#libs/client';
import { capitalized } from '../core/wording.js';
import { Icon } from './icon.js';

export type Tone = 'good' | 'bad' | 'warn' | 'info' | 'open' | 'neutral';

export const STATE_TONES: Record<ProposalState | VersionState, Tone> = {
  open: 'open',
  pending: 'open',
  merged: 'good',
  published: 'good',
  failed: 'bad',
  rejected: 'bad',
  withdrawn: 'neutral',
  deleted: 'neutral',
};

const CHANGES: Record<ChangeKind, [Tone, string]> = {
  addition: ['good', 'Addition'],
  revision: ['warn', 'Revision'],
  model: ['bad', 'Model change'],
};

export function Badge(props: { tone?: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${props.tone ?? 'neutral'}`}>{props.children}</span>;
}

export function StateBadge({ state }: { state: ProposalState | VersionState }): VNode {
  return (
    <Badge tone={STATE_TONES[state]}>
      <Icon name={STATE_TONES[state]} />
      {capitalized(state)}
    </Badge>
  );
}

/** Which part of the semver a change raises. */
export function ChangeBadge({ of }: { of: ChangeKind }): VNode {
  const [tone, label] = CHANGES[of];
  return <Badge tone={tone}>{label}</Badge>;
}
